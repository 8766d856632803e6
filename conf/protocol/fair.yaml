# Each algorithm runs as its own config says. No setting was chosen to approach the paper.
name: fair
settings: {}
