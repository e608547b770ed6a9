"""The settings of the API. `accounts.api.views` holds how each of its views behaves."""

API_REQUESTS_A_MINUTE = 600  # from one person

REST_FRAMEWORK = {
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "NUM_PROXIES": 0,  # `config.server.proxies` has already found the caller's address.
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Ringtrial",
    "VERSION": "1",
    "COMPONENT_SPLIT_REQUEST": True,
    "SORT_OPERATIONS": False,
    # Without the library's own hook, choices stay beside their key and take no public name.
    "POSTPROCESSING_HOOKS": ["portal.api.schema.forbid_unknown_keys"],
    "ENUM_GENERATE_CHOICE_DESCRIPTION": False,
}
