"""Run, store and score sweeps, and turn them into tables, figures and reports."""
