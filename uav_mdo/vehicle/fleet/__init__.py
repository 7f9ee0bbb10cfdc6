"""The multirotor's part models as calibrated on real vehicles: one physics for sizing, flight and performance."""
