# Each algorithm runs as its own config says. No algorithm's setting was chosen to approach the paper.
# With no settings, note or `undefined`, and not fitted, it is plain: pictures need not name it.
name: fair
settings: {}
