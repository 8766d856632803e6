about:
  laid_out: last
  at_the_top: [report.html]
  unpublished: ["*.png"]  # These are copies of the published pictures.
_target_: experiments.kinds.report.report
name: report
source: results  # Or the output folder of any sweep.
