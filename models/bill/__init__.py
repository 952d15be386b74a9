"""The charges that are not one price on a step's kWh or on a peak."""
