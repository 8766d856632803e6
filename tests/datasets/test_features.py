import re
from dataclasses import replace
from hashlib import sha256
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from datasets.cache import cache_folder
from datasets.dataset import DataUnavailableError
from datasets.features import load, weights
from datasets.features.recipe import Recipe
from datasets.published import Images
from tests.support import paper_data, run_py

pytestmark = pytest.mark.full

LENET = Recipe(
    "datasets.features.networks.lenet5", epochs=3, batch_size=16, learning_rate=5e-3, one_cycle=True
)


class Stripes:
    """Images whose class is the place of a bright stripe."""

    noise = 60

    def digests(self):
        return ["stripes"]

    def splits(self):
        classes = np.arange(300, dtype=np.uint8) % 4
        pixels = np.random.default_rng(0).integers(
            self.noise, size=(300, 1, 28, 28), dtype=np.uint8
        )
        pixels[np.arange(300), 0, 4 + 6 * classes] = 255
        return Images(pixels[:200], classes[:200]), Images(pixels[200:], classes[200:])


@pytest.fixture
def training():
    for name in load.EXTRA_MODULES:
        pytest.importorskip(name, reason="the features extra is not installed")
    module = pytest.importorskip("datasets.features.training")
    module.torch.set_num_threads(1)  # Its threads would spin against the other tests.
    return module


def test_training_learns_and_is_cached_by_its_settings(training, monkeypatch):
    features = load.load_features(Stripes(), LENET)
    assert features.X.shape == (200, 84)
    assert min(features.notes["train_accuracy"], features.notes["test_accuracy"]) > 0.95
    assert not np.array_equal(load.load_features(Stripes(), replace(LENET, seed=1)).X, features.X)
    monkeypatch.setattr(load, "find_spec", lambda _: None)  # Cached features need no torch.
    np.testing.assert_array_equal(load.load_features(Stripes(), LENET).X, features.X)


def test_features_are_learned_again_when_the_code_that_trains_changes(
    training, monkeypatch, tmp_path
):
    load.load_features(Stripes(), LENET)
    code, edited = load.TRAINING_CODE.read_text("utf-8"), tmp_path / "training.py"
    monkeypatch.setattr(load, "TRAINING_CODE", edited)
    edited.write_text(f"{code}# A comment changes nothing.", "utf-8")
    assert load.is_cached(Stripes(), LENET)
    edited.write_text(code.replace("/ 255", "/ 25"), "utf-8")
    assert not load.is_cached(Stripes(), LENET)
    monkeypatch.setattr(training, "_step", lambda *_: None)
    assert load.load_features(Stripes(), LENET).notes["train_accuracy"] < 0.9
    assert load.is_cached(Stripes(), LENET)


def test_features_that_name_no_code_count_as_absent():
    path = load.features_path(Stripes(), LENET)
    path.parent.mkdir()
    np.savez(path, X=np.eye(2), y=[0, 1], notes="{}")
    assert not load.is_cached(Stripes(), LENET)


def test_an_interrupted_training_resumes_to_the_same_features(training, monkeypatch, capsys):
    expected, save, epochs = load.load_features(Stripes(), LENET).X, training._save, []
    next(cache_folder().rglob("*.npz")).unlink()

    def save_then_stop(parts, epoch, path):
        save(parts, epoch, path)
        epochs.append(epoch)
        if epoch == 2:
            raise KeyboardInterrupt

    monkeypatch.setattr(training, "_save", save_then_stop)
    with pytest.raises(KeyboardInterrupt):
        load.load_features(Stripes(), LENET)
    np.testing.assert_array_equal(load.load_features(Stripes(), LENET).X, expected)
    assert epochs == [1, 2, 3]
    log = capsys.readouterr().err
    assert re.findall(r"Training, epoch (\d) of 3\n", log) == [*"123123"]
    assert "resuming after epoch 2" in log


def test_the_last_stage_as_products_is_the_same_function(training):
    torch, networks = training.torch, pytest.importorskip("datasets.features.networks")
    images, outputs = torch.rand(8, 3, 32, 32, generator=torch.Generator().manual_seed(0)), []
    for build in (networks.resnet18, networks.resnet18_last_stage):
        torch.manual_seed(0)
        outputs.append(build().eval()(images).detach())
    np.testing.assert_allclose(*outputs, atol=1e-4)


def test_the_centre_loss_draws_the_classes_together(training):
    faint = Stripes()
    faint.noise = 255  # Clear stripes collapse without any help.
    recipes = (replace(LENET, epochs=10, centre_loss=x) for x in (0, 3))
    plain, drawn = (load.load_features(faint, x).notes["class_silhouette"] for x in recipes)
    assert drawn > plain + 0.02


def test_a_missing_extra_says_how_to_install_it(monkeypatch):
    monkeypatch.setattr(load, "find_spec", lambda _: None)
    with pytest.raises(DataUnavailableError, match=r"^learned.*pip install \"\.\[features\]\".*$"):
        load.load_features(Stripes(), replace(LENET, pretrained="any/other"))


def test_apples_gpu_gets_neither_channels_last_nor_autocast(training, monkeypatch):
    torch = training.torch
    monkeypatch.setattr(torch, "autocast", None)
    assert training.memory_format(torch.device("mps")) == torch.contiguous_format
    with training.precision(torch.device("mps"), bfloat16=True):
        assert training.memory_format(torch.device("cpu")) == torch.channels_last


@pytest.fixture
def gpu(training, monkeypatch):
    """Pretend to a GPU, on which the `failing` types raise `error`, if there is one."""
    torch = training.torch
    state = SimpleNamespace(error=None, failing=[torch.float32, torch.float64])
    ones = torch.ones

    def on_any_device(*shape, device=None, dtype=None):
        if device == "cuda" and state.error and dtype in state.failing:
            raise state.error
        return ones(*shape, device=None if device == "cuda" else device, dtype=dtype)

    monkeypatch.setattr(torch.cuda, "is_available", lambda: True)
    monkeypatch.setattr(torch, "ones", on_any_device)
    return state


def test_the_device_setting_overrules_the_choice(training, gpu):
    assert [training.choose_device(wish).type for wish in (None, "cpu")] == ["cuda", "cpu"]
    with pytest.raises(DataUnavailableError, match="cannot use device=abacus"):
        load.load_features(Stripes(), LENET, "abacus")


def test_a_gpu_that_fails_gives_way_to_the_cpu_unless_it_was_asked_for(training, gpu, capsys):
    gpu.error = RuntimeError("CUDA error: no kernel image is available\nAdvice on debugging")
    with pytest.raises(DataUnavailableError, match=r"device=cuda: CUDA error: no kernel image"):
        load.load_features(Stripes(), LENET, "cuda")
    assert load.load_features(Stripes(), replace(LENET, epochs=0)).X.shape == (200, 84)
    assert "we use the CPU: CUDA error: no kernel image is available\n" in capsys.readouterr().err


@pytest.mark.parametrize("wish", [None, "cuda"])
def test_a_device_with_no_float64_leaves_such_a_network_to_the_cpu(training, gpu, capsys, wish):
    gpu.error, gpu.failing = TypeError("Please use float32 instead."), [training.torch.float64]
    recipe = replace(LENET, epochs=0, float64=True)
    assert load.load_features(Stripes(), recipe, wish).X.dtype == np.float64
    assert "so this network is trained on the CPU" in capsys.readouterr().err
    assert training.choose_device(wish).type == "cuda"


def test_a_lenet_in_float64_is_the_same_with_other_threads_and_instructions(training, tmp_path):
    entry = "mnist_lenet recipe.max_images=3000 recipe.epochs=3"
    here = paper_data(entry)
    elsewhere = {
        "ATEN_CPU_CAPABILITY": "default",
        "MKL_CBWR": "COMPATIBLE",
        "OMP_NUM_THREADS": "2",
        "EVTKMEANS_CACHE": str(tmp_path / "other"),
    }
    done = run_py(f"datasets=['{entry}']", "seeds=1", "metric=acc", env=elsewhere, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    with np.load(next(tmp_path.glob("other/features/*.npz"))) as there:
        np.testing.assert_allclose(there["X"], here.raw.X, rtol=0, atol=1e-10)
    assert pd.read_csv(tmp_path / "outputs/single/runs.csv").data_digest[0] == here.digest
    assert paper_data(f"{entry} recipe.seed=1").digest != here.digest


@pytest.mark.parametrize("model", ["timm/resnet18.a1_in1k", "any/other"])
def test_weights_are_not_fetched_offline_and_are_verified(training, model, monkeypatch, tmp_path):
    monkeypatch.setattr("huggingface_hub.constants.HF_HUB_CACHE", str(tmp_path))
    monkeypatch.setattr("socket.socket.connect", lambda *_: pytest.fail("went online"))
    with pytest.raises(DataUnavailableError, match="EVTKMEANS_OFFLINE"):
        weights.weights_file(model)
    cached_weights(tmp_path, model, b"damaged", named_for=b"weights")
    with pytest.raises(DataUnavailableError, match="have the digest"):
        weights.weights_file(model)


def cached_weights(cache, model, contents, named_for):
    """Lay a file out as the hub does when Xet serves it: behind two links."""
    folder = cache / f"models--{model.replace('/', '--')}"
    shared, blob = cache / "blobs" / ("e" * 64), folder / "blobs" / sha256(named_for).hexdigest()
    file = folder / "snapshots" / "abc" / "model.safetensors"
    for path in (shared, blob, file, folder / "refs" / "main"):
        path.parent.mkdir(parents=True)
    (folder / "refs" / "main").write_text("abc")
    shared.write_bytes(contents)
    blob.symlink_to(shared)
    file.symlink_to(blob)


def test_weights_that_xet_served_are_accepted(training, monkeypatch, tmp_path):
    monkeypatch.setattr("huggingface_hub.constants.HF_HUB_CACHE", str(tmp_path))
    cached_weights(tmp_path, "any/other", b"weights", named_for=b"weights")
    assert weights.weights_file("any/other").read_bytes() == b"weights"


def test_weights_can_be_supplied_as_a_data_file_is_and_are_verified(monkeypatch, tmp_path):
    monkeypatch.setenv("EVTKMEANS_DATA", str(tmp_path))
    monkeypatch.setitem(weights.SHA256, "any/other", sha256(b"weights").hexdigest())
    file = tmp_path / "any/other/model.safetensors"
    file.parent.mkdir(parents=True)
    file.write_bytes(b"weights")
    assert weights.weights_file("any/other") == file
    file.write_bytes(b"damaged")
    with pytest.raises(DataUnavailableError, match="have the digest"):
        weights.weights_file("any/other")


def test_training_that_resumes_in_another_layout_takes_the_same_step(training, tmp_path):
    torch = training.torch

    def parts_in(layout):
        torch.manual_seed(0)
        network = torch.nn.Conv2d(3, 4, 3).to(memory_format=layout)
        return {
            "network": network,
            "optimiser": torch.optim.AdamW(network.parameters(), fused=True),
        }

    def step(parts):
        parts["optimiser"].zero_grad()
        images = torch.randn(2, 3, 5, 5, generator=torch.Generator().manual_seed(0))
        parts["network"](images).square().sum().backward()
        parts["optimiser"].step()
        return parts["network"].weight.detach().numpy()

    here, there = parts_in(torch.channels_last), parts_in(torch.contiguous_format)
    step(here)
    training._save(here, 1, tmp_path / "checkpoint")
    training._restore(there, tmp_path / "checkpoint")
    np.testing.assert_allclose(step(there), step(here), atol=1e-6)


@pytest.mark.parametrize(
    ("name", "width"),
    [("mnist_lenet", 84), ("cifar10", 512), ("cifar10_full", 512), ("cifar10_frozen", 512)],
)
def test_the_real_recipes_run_on_a_slice(training, name, width, monkeypatch):
    # The weights are the one thing that a test may fetch, and only once the images are there.
    monkeypatch.setattr("datasets.hub.is_offline", lambda: False)
    loaded = paper_data(f"{name} recipe.max_images=256 recipe.epochs={int('frozen' not in name)}")
    assert (*loaded.X.shape, loaded.raw.n_clusters) == (256, width, 10)
    assert ("test_accuracy" in loaded.raw.notes) == (name != "cifar10_frozen")
    assert np.isfinite(loaded.X).all()
