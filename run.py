"""Run an experiment: `python run.py dataset=usps algo=gpd_kmeans++`. See `--help`."""

from evtkmeans_harness.run import main

if __name__ == "__main__":
    main()
