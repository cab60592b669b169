"""The live page of `moodynet explore`.

The page asks and the server answers, over one WebSocket for each tab: so a run advances only while its tab asks.
What the page sends are settings, as the texts of `key=value`. `form.py` turns those into controls and into a study.
"""
