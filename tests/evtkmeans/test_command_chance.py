"""The command says nothing that chance could explain."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.datasets import make_blobs

from evtkmeans._command.keywords import Keywords

GROUPS = np.arange(90) % 3


def telling(texts, groups=GROUPS):
    keywords = Keywords(list(texts), groups)
    return [keywords.telling(group, 6) for group in range(3)]


@pytest.mark.parametrize("lengths", [(6, 6, 6), (4, 4, 40)])
def test_words_that_have_no_bearing_on_the_groups_are_hardly_ever_given(lengths):
    rng = np.random.default_rng(0)
    words = ["der", "und", *(f"wort{i}" for i in range(60))]
    shares = 1 / np.arange(1, 63)
    n_titled = 0
    for _ in range(40):
        texts = [" ".join(rng.choice(words, lengths[x], p=shares / shares.sum())) for x in GROUPS]
        n_titled += any(telling(texts))
    assert n_titled <= 1


@pytest.mark.parametrize(
    ("topics", "before", "after"),
    [
        (["bill", "fire", "doesn't"], ["the ", "my ", "a new "], [" again", " today", " is it"]),
        (
            ["パスワード", "請求書", "配達"],
            ["新しい", "昨日の", "この"],
            ["に問題", "を確認", "が変"],
        ),
        (["รหัสผ่าน", "ใบแจ้งหนี้", "พัสดุ"], ["ขอ", "ลืม", "ส่ง"], ["ใหม่", "ของฉัน", "ไม่ได้"]),
    ],
)
def test_a_topic_is_given_whole_in_any_language(topics, before, after):
    rng = np.random.default_rng(0)
    texts = [rng.choice(before) + topics[group] + rng.choice(after) for group in GROUPS]
    assert telling(texts) == [[topic] for topic in topics]


def test_a_group_with_no_telling_word_says_so(command):
    X, _ = make_blobs(60, centers=3, cluster_std=0.3, random_state=0)
    pd.DataFrame(X, columns=[*"xy"]).assign(note="the very same words").to_csv("in.csv")
    assert command("cluster in.csv -k 3 --report r.html")[2].count("no word beats chance") == 3
    assert "No word beats chance" in Path("r.html").read_text("utf-8")


def test_control_characters_are_shown_as_text_but_written_as_they_are(command, monkeypatch):
    X, _ = make_blobs(60, centers=3, random_state=0)
    text = "some \x1b[2J words \u202e here"
    pd.DataFrame(X, columns=["x\x1b[1m", "y"]).assign(note=text).to_csv("in.csv", index=False)
    _, rows, messages = command("cluster in.csv -k 3 --report r.html")
    assert rows[0]["note"] == text
    for shown in (messages, Path("r.html").read_text("utf-8")):
        assert r"some \x1b[2J words \u202e here" in shown
        assert "\x1b" not in shown
    assert "\x1b" not in command("cluster in.csv -k 3 --columns absent")[2]
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert command("cluster in.csv -k 3")[1][0]["note"] == r"some \x1b[2J words \u202e here"
