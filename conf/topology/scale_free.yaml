# Barabasi-Albert.
name: scale_free
attachments: 10  # edges per new node: half the mean degree
