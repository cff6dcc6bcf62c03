package check

import (
	"github.com/sekisho-go/sekisho/internal/policy/index"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// This file is for the command line.

// Assume makes a new checker decide by rows that the caller has read, and so needs no right to
// write in their database. The checker's own store must be one that nothing else uses.
func (c *Checker) Assume(rows *index.Index) { c.policy.Assume(rows) }

// Advice returns what start-up has logged about the declarations.
func (c *Checker) Advice() []schema.Advice { return c.catalog.Advice }
