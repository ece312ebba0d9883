"""From flags and the environment to a login at the daemon."""

import os
import re
from pathlib import Path

from validator.cli.guard.options import TOKEN_VARIABLE
from validator.cli.options import PASSWORD_VARIABLE
from validator.errors import InputError
from validator.stores.access import Access, Login, read_secret

_BEARER_TOKEN = re.compile(r"[A-Za-z0-9._~+/-]+=*")


def access_from(
    token_file: Path | None, user: str | None, password_file: Path | None, ca_file: Path | None
) -> Access:
    if user and token_file:
        raise InputError("give --user or --token-file, not both")
    if password_file and not user:
        raise InputError("--password-file needs --user")
    login = None
    if user:
        if not (password := _secret(password_file, PASSWORD_VARIABLE)):
            raise InputError(f"--user needs ${PASSWORD_VARIABLE} or --password-file")
        login = Login("basic", user, password)
    elif token := _secret(token_file, TOKEN_VARIABLE):
        # The daemon also takes its token as a password, which may hold any character.
        login = Login("bearer" if _BEARER_TOKEN.fullmatch(token) else "basic", "guard", token)
    if login and not (login.user + login.secret).isprintable():
        raise InputError("the login must be one line of text")
    return Access(login, ca_file=ca_file)


def _secret(file: Path | None, variable: str) -> str | None:
    try:
        return read_secret(file) if file else os.environ.get(variable)
    except ValueError as error:
        raise InputError(str(error)) from None
