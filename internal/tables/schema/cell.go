package schema

import (
	"database/sql"
	"fmt"
	"strconv"
)

// cell takes a key of any type. It spells it only when asked, and once for a run of rows with the same key.
type cell struct {
	held    held
	number  int64
	spelled string // of the number or the text; "" for a number not yet spelled
}

type held int

const (
	heldNull held = iota
	heldNumber
	heldText
)

func (c *cell) Scan(source any) error {
	switch value := source.(type) {
	case nil:
		c.held = heldNull
	case int64:
		if c.held != heldNumber || c.number != value {
			c.held, c.number, c.spelled = heldNumber, value, ""
		}
	case uint64:
		c.held, c.spelled = heldText, strconv.FormatUint(value, 10)
	case []byte:
		if c.held = heldText; c.spelled != string(value) {
			c.spelled = string(value)
		}
	case string:
		c.held, c.spelled = heldText, value
	default:
		return fmt.Errorf("a key must be an integer or text, not %T", source)
	}
	return nil
}

func (c *cell) null() bool { return c.held == heldNull }

func (c *cell) text() string {
	switch {
	case c.held == heldNull:
		return ""
	case c.held == heldNumber && c.spelled == "":
		c.spelled = strconv.FormatInt(c.number, 10)
	}
	return c.spelled
}

// is compares without allocating.
func (c *cell) is(text string) bool {
	if c.held != heldNumber {
		return c.text() == text
	}
	var digits [20]byte
	return string(strconv.AppendInt(digits[:0], c.number, 10)) == text
}

// token reads a NULL as 0, which no revision has.
type token int64

func (t *token) Scan(source any) error {
	if n, ok := source.(int64); ok {
		*t = token(n)
		return nil
	}
	var n sql.NullInt64
	err := n.Scan(source)
	*t = token(n.Int64)
	return err
}
