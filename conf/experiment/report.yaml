_target_: experiments.report.report
name: report
source: results  # Or the output folder of any sweep.
