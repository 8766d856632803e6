"""Where runs are carried out.

An executor takes the runs and the store, leaves each outcome in the store, and yields counts of
finished runs as it goes.
"""
