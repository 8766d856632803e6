"""All that the harness takes from the library's private modules. It is not public.

Keep this to imports: a run's key then covers only the module behind each name that it uses.
"""

from evtkmeans._atomic import replacing, write_text
from evtkmeans._covering.prototypes import Cover, Draw
from evtkmeans._files.errors import InputError, check_size, quoted
from evtkmeans._files.features import choose_features
from evtkmeans._files.gaps import resolve_gaps
from evtkmeans._files.reader import read_table
from evtkmeans._files.recoding import Recoding
from evtkmeans._files.source import read_bytes
from evtkmeans._files.spreadsheet import as_text
from evtkmeans._files.table import Options, Table, find_columns
from evtkmeans._kernels.compiler import allocating
from evtkmeans._seeding import random_stream, seed_rows
from evtkmeans._threads import allowed_threads, threads_for
from evtkmeans.plot import _covering_grid as covering_grid
from evtkmeans.plot import _quantiles as quantiles
from evtkmeans.plot import _scatter as scatter
