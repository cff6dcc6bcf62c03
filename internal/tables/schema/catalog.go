package schema

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/db/dialect"
)

// Options adjust how a catalog queries.
type Options struct {
	// NoPreparedStatements keeps no statement open between queries.
	NoPreparedStatements bool
}

// Catalog is a set of kinds that have been checked against one another and the database.
type Catalog struct {
	Dialect dialect.Dialect
	// Kinds has each kind after its parent.
	Kinds []*Kind
	// Grants are the sound table grants.
	Grants []*TableGrant

	// Advice is what looks wrong in the declarations, and may be meant.
	Advice []Advice

	connection
	options  Options
	revision string          // the table, or ""
	settled  map[*Kind]*Kind // by declaration
	plans    map[string]*Plan
	unions   statements
	suited   sync.Map // the pairings that Suits has passed
}

// Advice is a warning about a kind.
type Advice struct {
	Kind *Kind
	Text string
	// CreateIndex is the statement that ends the text, if the advice is about a missing index.
	CreateIndex string
}

func (c *Catalog) advise(kind *Kind, text string) {
	c.Advice = append(c.Advice, Advice{Kind: kind, Text: text})
}

// Open settles the kinds and their ancestors. Queries go to the pool that
// db writes to, past GORM's callbacks, and so never to a resolver's replica.
//
// The error has every mistake in the declarations. With such an error comes a
// catalog that is good only for finding further mistakes.
func Open(ctx context.Context, db *gorm.DB, kinds []*Kind, options Options) (*Catalog, error) {
	c := &Catalog{options: options, settled: map[*Kind]*Kind{}, plans: map[string]*Plan{}}
	if db != nil {
		if err := c.connect(ctx, db, firstTable(db, kinds)); err != nil {
			return nil, err
		}
	}
	var mistakes error
	for _, kind := range kinds {
		for _, declared := range slices.Backward(kind.Levels()) {
			if mistakes = fault.All(mistakes, c.declare(ctx, db, declared)); errors.Is(mistakes, fault.ErrUnavailable) {
				return nil, mistakes
			}
		}
	}
	return c, mistakes
}

func (c *Catalog) declare(ctx context.Context, db *gorm.DB, declared *Kind) (twice error) {
	if c.settled[declared] != nil {
		return nil
	}
	kind := new(*declared)
	kind.Declared, kind.Parent, c.settled[declared] = declared, c.settled[declared.Parent], kind
	if _, taken := c.Kind(kind.Name); taken {
		twice = fault.Misuse("kind %q is declared twice; declare it once, and use that value everywhere", kind.Name)
	}
	c.Kinds = append(c.Kinds, kind)
	return fault.All(twice, fault.In(fmt.Sprintf("kind %q", kind.Name), c.settle(ctx, db, kind)...))
}

// firstTable returns a table by which dbresolver can tell the kinds' database, or "".
func firstTable(db *gorm.DB, kinds []*Kind) string {
	for _, kind := range kinds {
		for _, level := range slices.Backward(kind.Levels()) {
			if level.Table != "" {
				return level.Table
			}
			if model, err := level.parseModel(db); err == nil && model != nil {
				return model.Table
			}
		}
	}
	return ""
}

// Of returns the settled copy of a declared kind, or nil.
func (c *Catalog) Of(declared *Kind) *Kind { return c.settled[declared] }

// Kind finds a kind by name.
func (c *Catalog) Kind(name string) (*Kind, bool) {
	for _, kind := range c.Kinds {
		if kind.Name == name {
			return kind, true
		}
	}
	return nil, false
}

// ParseRef splits "kind:id" into a declared kind and a canonical ID.
func (c *Catalog) ParseRef(ref string) (*Kind, string, error) {
	name, id, found := strings.Cut(ref, ":")
	if !found {
		return nil, "", fault.Invalid("%.60q is not of the form kind:id", ref)
	}
	kind, ok := c.Kind(name)
	if !ok {
		return nil, "", fault.Invalid("%.60q is not a declared kind", name)
	}
	return kind, id, kind.Canonical(id)
}
