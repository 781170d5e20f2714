"""Provider verification from Python, as from a test."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from restcompat.core.errors import RestcompatError, unknown
from restcompat.core.report import Report
from restcompat.files.disk import on_disk
from restcompat.pact.connect import connect
from restcompat.pact.contract.reader import read_pacts
from restcompat.pact.exchange.protocol import SelectedPact, checked_build
from restcompat.pact.exchange.selectors import pact_query
from restcompat.pact.verify import outcome
from restcompat.pact.verify.hooks import Hooks, Producers, RequestFilter, States
from restcompat.pact.verify.replay import Replay
from restcompat.pact.verify.values import Message, ProviderRequest, ProviderResponse, ProviderState

__all__ = ["Message", "ProviderRequest", "ProviderResponse", "ProviderState", "verify_provider"]


def verify_provider(
    *pacts: str | os.PathLike[str],
    provider_base_url: str | None = None,
    provider: str | None = None,
    states: States | None = None,
    state_teardown: bool = True,
    before_each: Callable[[], object] | None = None,
    after_each: Callable[[], object] | None = None,
    request_filter: RequestFilter | None = None,
    messages: Producers | None = None,
    headers: Mapping[str, str] | None = None,
    transports: Mapping[str, int] | None = None,
    timeout_seconds: float = 30,
    store: str | os.PathLike[str] | None = None,
    broker_base_url: str | None = None,
    broker_token: str | None = None,
    broker_username: str | None = None,
    broker_password: str | None = None,
    selectors: Iterable[str | Mapping[str, Any]] = (),
    consumer_tags: Iterable[str] = (),
    enable_pending: bool = False,
    include_wip_pacts_since: str | None = None,
    publish: bool = False,
    provider_app_version: str | None = None,
    provider_branch: str | None = None,
    provider_tags: Iterable[str] = (),
    build_url: str | None = None,
    fail_on_risky: bool = False,
) -> Report:
    """Replays pacts against a running provider, as `restcompat pact verify` does.

    `pacts` are files or folders. Without any, the pacts of `provider` come from the store or a broker.
    Handlers and hooks run on the calling thread. Raises `RestcompatError` where the command exits with 2.
    """
    replay = Replay(
        provider_base_url,
        Hooks(states, before_each, after_each, request_filter, messages),
        headers=headers or {},
        transports=transports or {},
        timeout=timeout_seconds,
        teardown=state_teardown,
    )
    flag = "--provider-app-version"
    build = checked_build(flag, provider_app_version, provider_branch, provider_tags, build_url) if publish else None
    needs_exchange = publish or not pacts
    exchange = (
        connect(store, broker_base_url, broker_token, broker_username, broker_password) if needs_exchange else None
    )
    if exchange and not pacts:
        query = pact_query(
            provider,
            selectors,
            consumer_tags=consumer_tags,
            provider_branch=provider_branch,
            provider_tags=provider_tags,
            enable_pending=enable_pending,
            wip_since=include_wip_pacts_since,
        )
        selected = exchange.select_pacts(query)
    elif selectors or consumer_tags or enable_pending or include_wip_pacts_since:
        raise RestcompatError(
            "selectors, pending and WIP apply to published pacts; leave out the files, or those flags"
        )
    else:
        selected = _from_files(pacts, provider, publishing=publish)
    if not any(each.pact.interactions for each in selected):
        raise RestcompatError("there is nothing to verify: the pacts hold no interactions")
    replayed = list(zip(selected, replay.run([each.pact for each in selected]), strict=True))
    publication = outcome.publish(replayed, exchange, build) if exchange and build else None
    return outcome.report(replayed, publication, fail_on_risky=fail_on_risky)


def _from_files(
    paths: Sequence[str | os.PathLike[str]], provider: str | None, *, publishing: bool
) -> list[SelectedPact]:
    pacts = read_pacts(map(on_disk, paths))
    providers = sorted({pact.provider for pact in pacts})
    if provider is not None and provider not in providers:
        raise RestcompatError(f"no pact found: {unknown('provider', provider, providers)}")
    if provider is None and publishing and len(providers) > 1:
        raise RestcompatError(f"these pacts are with {' and '.join(providers)}; say whose results they are: --provider")
    return [SelectedPact(pact) for pact in pacts if provider in (None, pact.provider)]
