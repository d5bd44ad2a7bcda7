"""The tables of the wheel monitor and the sensor check."""
