"""Where runs are carried out.

Each module's `execute` takes the store, and is a context that holds its workers for a whole
command. It gives a function that takes a column's runs, leaves each outcome in the store, and
yields counts of finished runs as it goes.
"""
