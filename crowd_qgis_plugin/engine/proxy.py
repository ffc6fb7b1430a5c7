"""QGIS's proxy settings, in the variables that pip reads."""

from __future__ import annotations

from urllib.parse import quote, urlsplit

from qgis.core import QgsApplication, QgsAuthMethodConfig, QgsProcessingFeedback, QgsSettings

from ..translation import say


def proxy_variables(feedback: QgsProcessingFeedback) -> dict[str, str]:
    """Empty if QGIS has no proxy of its own; pip then finds the system's by itself."""
    settings = QgsSettings()

    def setting(name: str) -> str:
        return str(settings.value(f"proxy/{name}", "") or "")

    kind, host = setting("proxyType"), setting("proxyHost").split("://")[-1].strip("/ ")
    if not settings.value("proxy/proxyEnabled", False, bool) or kind == "DefaultProxy" or not host:
        return {}
    if kind == "Socks5Proxy":
        feedback.pushWarning(
            say("pip cannot use QGIS's SOCKS proxy. Set HTTPS_PROXY to an HTTP proxy.")
        )
        return {}
    user, word = setting("proxyUser"), setting("proxyPassword")
    stored = QgsAuthMethodConfig()
    if setting("authcfg"):
        QgsApplication.authManager().loadAuthenticationConfig(setting("authcfg"), stored, True)
        user, word = stored.config("username"), stored.config("password")
    login = f"{quote(user, safe='')}:{quote(word, safe='')}@" if user else ""
    port = f":{setting('proxyPort')}" if setting("proxyPort") else ""
    feedback.pushInfo(say("Downloads go through QGIS's proxy, {host}{port}.", host=host, port=port))
    variables = dict.fromkeys(("http_proxy", "https_proxy"), f"http://{login}{host}{port}")
    direct = settings.value("proxy/noProxyUrls", []) or []
    hosts = [
        urlsplit(url).hostname or url for url in ([direct] if isinstance(direct, str) else direct)
    ]
    if any(hosts):
        variables["no_proxy"] = ",".join(filter(None, hosts))
    return variables | {name.upper(): value for name, value in variables.items()}
