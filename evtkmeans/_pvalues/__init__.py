"""Outlier p-values, which are ours and not the paper's. Start at `calibration.py`."""
