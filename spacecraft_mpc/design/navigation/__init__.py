"""The tables of the estimator and the predictor."""
