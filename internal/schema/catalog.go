package schema

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho/internal/dialect"
	"github.com/sekisho-go/sekisho/internal/fault"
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

	connection
	options  Options
	revision string         // the table, or ""
	uuidKeys map[*Kind]bool // the column refuses other text with an error
	plans    map[string]*Plan
}

// Open checks the kinds and their ancestors. Queries go to the pool that
// db writes to, past GORM's callbacks, and so never to a resolver's replica.
func Open(ctx context.Context, db *gorm.DB, kinds []*Kind, options Options) (*Catalog, error) {
	c := &Catalog{options: options, uuidKeys: map[*Kind]bool{}, plans: map[string]*Plan{}}
	for _, kind := range kinds {
		for _, level := range slices.Backward(kind.Levels()) {
			if err := c.declare(level); err != nil {
				return nil, err
			}
		}
	}
	if db == nil {
		if slices.ContainsFunc(c.Kinds, func(k *Kind) bool { return k.Fetch == nil }) {
			return nil, fault.Misuse("kinds with tables need a database")
		}
		return c, nil
	}
	if err := c.connect(ctx, db); err != nil {
		return nil, err
	}
	for _, kind := range c.Kinds {
		if kind.Fetch != nil {
			continue
		}
		if err := c.checkTable(ctx, kind); err != nil {
			return nil, fmt.Errorf("kind %q: %w", kind.Name, err)
		}
	}
	return c, nil
}

func (c *Catalog) declare(kind *Kind) error {
	if err := kind.checkDeclaration(); err != nil {
		return fmt.Errorf("kind %q: %w", kind.Name, err)
	}
	known, ok := c.Kind(kind.Name)
	if !ok {
		c.Kinds = append(c.Kinds, kind)
	} else if known != kind {
		return fault.Misuse("kind %q is declared twice; declare it once, and use that value everywhere", kind.Name)
	}
	return nil
}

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

// Storable reports whether id is canonical and the kind's column could hold it.
// Any other ID matches no row, and some would make a query fail.
func (c *Catalog) Storable(kind *Kind, id string) bool {
	switch {
	case kind.problem(id) != "":
		return false
	case kind.Class == Unsigned && c.Dialect != dialect.MySQL && kind.Fetch == nil:
		return fitsInt64(id)
	case kind.Class == Text && c.uuidKeys[kind]:
		return isUUID(id)
	default:
		return true
	}
}
