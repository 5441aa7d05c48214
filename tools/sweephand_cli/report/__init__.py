"""Turns a recording into one offline HTML page (timeline.py, page.py, web/) or a Chrome trace."""
