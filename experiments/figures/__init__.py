"""The figures. Each is an experiment, with its settings in `conf/experiment/`."""
