"""Processes that compile at once share Numba's cache."""

from numba.core.caching import IndexDataCacheFile

from evtkmeans._kernels import compiler, summary


def test_two_processes_that_save_at_once_never_take_each_others_code(tmp_path):
    first, second, later = (IndexDataCacheFile(str(tmp_path), "kernel", 0) for _ in range(3))
    save_code = first._save_data

    def overtaken(name, code):
        second.save("float64", "code for float64")
        save_code(name, code)

    first._save_data = overtaken
    second._load_index = dict  # It read the index while that was still empty.
    for files in (first, second):
        compiler._named_by_key(files)
    first.save("float32", "code for float32")
    assert later.load("float32") == "code for float32"
    assert later.load("float64") == "code for float64"


def test_our_kernels_are_saved_in_that_way():
    assert "_named_by_key" in summary.summarise._cache._cache_file.save.__qualname__
