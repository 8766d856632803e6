# 11,108 news titles in 152 stories (Yin and Wang, 2014).
about:
  depends_on_machine: true
_target_: datasets.texts.load_embedded
model: sentence-transformers/all-MiniLM-L6-v2
rows: 6000
seed: 0
file:
  _target_: datasets.remote.RemoteFile
  url: https://raw.githubusercontent.com/rashadulrakib/short-text-clustering-enhancement/f363b66e6fd51f9dd1db679d2a9ce55538ab9868/data/T
  folder: short-texts
  parse: {_target_: datasets.formats.labelled_texts, _partial_: true}
  shape: [468774]
  digest: "974d2b43083c9c60dc1744617be3d4a1"
