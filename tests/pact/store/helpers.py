from restcompat.pact.connect import connect
from restcompat.pact.exchange.matrix import Question, VersionChoice
from restcompat.pact.exchange.protocol import Build, Deployment, SelectedPact, SelfVerification, Verification
from tests.pact.exchange.helpers import pact_of, spec_of


class Team:
    """A store, and short ways to fill it. The provider is "shop"."""

    def __init__(self, path):
        self.path = path
        self.store = connect(path)

    def consumer(self, name, version, *fields, branch=None, tags=(), at=None, **more):
        pact = pact_of(name, fields=fields or ("id",), **more)
        self.store.publish_pacts([pact], Build(version, branch, tags))
        if at:
            self.deploy(name, version, at)
        return pact

    def provider(self, version, *fields, tests_pass=True, branch=None, tags=(), at=None):
        self.store.publish_spec("shop", spec_of(*fields), SelfVerification(tests_pass), Build(version, branch, tags))
        if at:
            self.deploy("shop", version, at)

    def verified(self, pact, version, success=True, *, branch=None, tags=()):
        verification = Verification(SelectedPact(pact), success, "a verifier", () if success else ("it broke",))
        self.store.publish_results([verification], Build(version, branch, tags))

    def deploy(self, name, version, environment="production", instance=None):
        self.store.record_deployment(Deployment(name, version, environment, instance))

    def ask(self, *versions, environment="production", **more):
        """The verdict and the rows, for versions written like "web 1"."""
        choices = [VersionChoice(*version.split()) if isinstance(version, str) else version for version in versions]
        matrix = self.store.matrix(Question(tuple(choices), environment, **more))
        rows = [(row.consumer, row.consumer_version, row.provider_version, row.success) for row in matrix.rows]
        return matrix.deployable, rows
