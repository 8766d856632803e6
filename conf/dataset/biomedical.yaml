# 20,000 titles of papers in 20 topics (Xu et al., 2017, from BioASQ).
about:
  depends_on_machine: true
_target_: datasets.texts.load_embedded
model: sentence-transformers/all-MiniLM-L6-v2
rows: 6000
seed: 0
file:
  _target_: datasets.remote.RemoteFile
  url: https://raw.githubusercontent.com/rashadulrakib/short-text-clustering-enhancement/f363b66e6fd51f9dd1db679d2a9ce55538ab9868/data/biomedical/biomedical_true_text
  folder: short-texts
  parse: {_target_: datasets.formats.labelled_texts, _partial_: true}
  shape: [1822213]
  digest: "f9b3d300a01dd2ad7927093ae1f45ad5"
