"""Who may reach the dashboard: this machine, unless there is a login or the owner says otherwise."""

from ipaddress import ip_address

from pjpi_core.errors import InputError

OPEN_FLAG = "--allow-unauthenticated"
OPEN_HELP = "let anyone who can reach the address use the dashboard without logging in"


def is_loopback(address: str | None) -> bool:
    """Whether the address is surely this machine's own. Host names are not looked up."""
    if address == "localhost":
        return True
    try:
        parsed = ip_address(address or "")
    except ValueError:
        return False
    return (getattr(parsed, "ipv4_mapped", None) or parsed).is_loopback


def check_access(address: str | None, *, authenticated: bool, allow_unauthenticated: bool) -> None:
    """Refuse to listen on, or to serve a visitor at, an address beyond this machine."""
    if not (is_loopback(address) or authenticated or allow_unauthenticated):
        raise InputError(
            f"The address '{address}' is open to other machines, and the dashboard has no login. "
            f"Add one with --basic-auth, or pass {OPEN_FLAG} (after --args with `panel serve`) "
            "to let anyone who can reach it run inversions."
        )
