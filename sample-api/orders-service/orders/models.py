"""What the service takes and returns."""

from enum import StrEnum

from pydantic import BaseModel, Field


class Status(StrEnum):
    PLACED = "placed"
    SHIPPED = "shipped"


class NewOrder(BaseModel):
    item: str = Field(max_length=80)
    quantity: int = Field(ge=1, le=50)
    note: str | None = None


class Order(BaseModel):
    id: int
    item: str
    quantity: int
    status: Status
    note: str | None


class Problem(BaseModel):
    detail: str
