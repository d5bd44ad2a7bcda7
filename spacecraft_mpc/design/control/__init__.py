"""From a formulation to a QP, and on to the controller's tables."""
