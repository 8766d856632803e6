# 12,340 search results in 8 topics (Phan, Nguyen and Horiguchi, 2008).
about:
  depends_on_machine: true
_target_: datasets.texts.load_embedded
model: sentence-transformers/all-MiniLM-L6-v2
rows: 6000
seed: 0
file:
  _target_: datasets.remote.RemoteFile
  url: https://raw.githubusercontent.com/rashadulrakib/short-text-clustering-enhancement/f363b66e6fd51f9dd1db679d2a9ce55538ab9868/data/search_snippets/search_snippets_true_text
  folder: short-texts
  parse: {_target_: datasets.formats.labelled_texts, _partial_: true}
  shape: [1782771]
  digest: "4ccf0773aac537d844c2223d03e46fb1"
