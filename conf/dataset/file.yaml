about:
  label: ${dataset.path}
_target_: datasets.file.load_file
path: null
label: null  # The column of classes. Without one, give k: the score is then the Silhouette.
k: null

# As the options of `evtkmeans cluster`.
columns: null
ignore: []
missing: error
categories: false
log: false
header: null
skip_rows: null
skip_footer: null
keep_totals: false
delimiter: null
decimal: null
encoding: null
sheet: null
orient: null
na_values: []
