"""All that the harness takes from the library's private modules. It is not public.

Keep this to imports: a run's key then covers only the module behind each name that it uses.
"""

from evtkmeans._atomic import replace_all, replacing, write_text
from evtkmeans._core.seeding import seed_rows
from evtkmeans._covering.codebook import Codebook, Cover
from evtkmeans._covering.estimator import with_codebook
from evtkmeans._data.sampling import random_generator
from evtkmeans._data.threads import allowed_threads, threads_for
from evtkmeans._files.columns.values import values_of
from evtkmeans._files.errors import InputError, check_size, printable, quoted
from evtkmeans._files.formulas import as_text
from evtkmeans._files.options import DECLARED, Options
from evtkmeans._files.parsing.cells import is_text
from evtkmeans._files.parsing.numbers import looks_numeric
from evtkmeans._files.parsing.source import read_bytes
from evtkmeans._files.prepared import prepare
from evtkmeans._files.reader import read_table
from evtkmeans._files.scaling import guarded_scaler, plain_scaler
from evtkmeans._files.table import LABELS, Table, folded
from evtkmeans._kernels.compiler import allocating
from evtkmeans._kernels.notice import announcing_compilation, timing_compilation
from evtkmeans._kmeans import solver_seconds
from evtkmeans.plot import _covering_grid as covering_grid
from evtkmeans.plot import _quantiles as quantiles
from evtkmeans.plot import _scatter as scatter
