"""Patches MiniStack so that the secrets its CloudFormation creates behave as AWS documents."""

import string

from ministack.app import app
from ministack.services import secretsmanager
from ministack.services.cloudformation import provisioners

__all__ = ["app"]

handlers = provisioners._RESOURCE_HANDLERS["AWS::SecretsManager::Secret"]
original = dict(handlers)


def name_of(arn):
    return arn.split(":secret:")[1].rsplit("-", 1)[0]


def create(logical_id, props, stack_name):
    generate = props.get("GenerateSecretString")
    # MiniStack ignores ExcludePunctuation.
    if generate and generate.get("ExcludePunctuation"):
        excluded = generate.get("ExcludeCharacters", "") + string.punctuation
        props = {**props, "GenerateSecretString": {**generate, "ExcludeCharacters": excluded}}
    name, attributes = original["create"](logical_id, props, stack_name)
    # MiniStack gives an empty value to a secret that should have none.
    if generate is None and "SecretString" not in props:
        secretsmanager._secrets[name]["Versions"].clear()
    # MiniStack's Ref is the name and not the ARN, so no policy that uses the Ref would match.
    return attributes["Arn"], attributes


def update(arn, *rest, **named):
    _, attributes = original["update"](name_of(arn), *rest, **named)
    return attributes["Arn"], attributes


def delete(arn, props):
    original["delete"](name_of(arn), props)


handlers.update(create=create, update=update, delete=delete)
