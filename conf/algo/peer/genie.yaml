# genieclust is under the AGPL, so it is a peer in benchmarks and never a dependency.
about:
  label: Genie
_target_: genieclust.Genie
