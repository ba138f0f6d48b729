"""Published estimates: schema, loading, checking, appending and import."""
