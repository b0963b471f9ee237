"""`rdfrr serve`: the SPARQL 1.1 Protocol and the web page. It needs the extra `server`."""
