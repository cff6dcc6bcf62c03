// Package schema knows the host's kinds without their Go types, and resolves IDs
// to their ancestors in SQL. Here an ID is text, in its one canonical spelling.
package schema

import (
	"context"
	"reflect"
	"regexp"
	"slices"
	"strings"

	gormschema "gorm.io/gorm/schema"

	"github.com/sekisho-go/sekisho/internal/base/fault"
)

// Kind is a kind of thing that requests name. It does not change once in use.
//
// The host's declaration may serve several databases. So each Catalog works on
// a copy of its own, which it has settled: completed from the model and the table.
type Kind struct {
	Name string
	// Domain says that rights can be granted on a thing of this kind.
	Domain bool
	KeyType

	// Model is a GORM model that says whatever the declaration leaves empty, or nil.
	Model                         reflect.Type
	Table, KeyColumn, LabelColumn string
	Live                          []Liveness

	Parent *Kind
	// ParentColumn holds the parent's column Referenced, or its key if that is "".
	ParentColumn, Referenced string

	// NestColumn names the thing above, of the same kind, by its column NestReferenced, or its key if that is "".
	NestColumn, NestReferenced string

	// Fetch stands in for the table. It maps each ID that exists to its parent's, or to "".
	Fetch func(ctx context.Context, ids []string) (map[string]string, error)

	// Mistakes are wrong steps in the declaration, kept for start-up.
	Mistakes []error

	// The rest is set only in a settled kind.

	Declared *Kind
	Key      Key
	Link     *Link // nil without a parent
	Nest     *Link // nil unless the kind nests
	// TableGranted says that the kind is the domain of a table grant.
	TableGranted bool

	model   *gormschema.Schema
	columns []*Column
	alive   []*Condition
	// keyless says that a reference to another column than the key can find a row whose key is null.
	keyless bool
}

// Holder is a typed kind of the public API.
type Holder interface{ kind() *Kind }

// Handle makes the struct that embeds it a Holder, without an exported name.
type Handle struct{ held *Kind }

func (h Handle) kind() *Kind { return h.held }

// Hold wraps a kind.
func Hold(k *Kind) Handle { return Handle{k} }

// Of unwraps a kind.
func Of(h Holder) *Kind { return h.kind() }

// Opaque returns a kind of which every ID exists and has no parent.
// Without a name, the ID is the whole ref.
func Opaque(name string, domain bool) *Kind {
	return &Kind{Name: name, Domain: domain, Fetch: func(_ context.Context, ids []string) (map[string]string, error) {
		all := make(map[string]string, len(ids))
		for _, id := range ids {
			all[id] = ""
		}
		return all, nil
	}}
}

// Ref returns the name of a thing in policy rows and requests: "kind:id".
func (k *Kind) Ref(id string) string {
	if k.Name == "" {
		return id
	}
	return k.Name + ":" + id
}

// Levels returns the kind, then its ancestors, nearest first.
func (k *Kind) Levels() []*Kind {
	var levels []*Kind
	for ; k != nil; k = k.Parent {
		levels = append(levels, k)
	}
	return levels
}

// LevelOf splits a ref, and returns the position of its kind among some kinds, or -1. It does not check the ID.
func LevelOf(kinds []*Kind, ref string) (level int, id string) {
	name, id, _ := strings.Cut(ref, ":")
	return slices.IndexFunc(kinds, func(k *Kind) bool { return k.Name == name }), id
}

// InNest reports whether the kind nests, or an ancestor does.
func (k *Kind) InNest() bool { return k != nil && (k.Nest != nil || k.Parent.InNest()) }

// Canonical says why id is not the spelling of an ID of this kind, or returns nil.
func (k *Kind) Canonical(id string) error {
	if problem := k.problem(id); problem != "" {
		what := "domain"
		if k.Name != "" {
			what = k.Name + " ID"
		}
		return fault.Invalid("%.60q is not a valid %s: %s", id, what, problem)
	}
	return nil
}

var (
	kindName   = regexp.MustCompile(`^\pL[\pL\pN_.-]*$`)
	identifier = regexp.MustCompile(`^[\pL\pN_][\pL\pN_$ -]*$`)
	tableName  = regexp.MustCompile(`^([\pL\pN_][\pL\pN_$ -]*\.)?[\pL\pN_][\pL\pN_$ -]*$`)
)

// CheckColumn refuses a name that cannot be a column's.
func CheckColumn(name string) error {
	if !identifier.MatchString(name) {
		return fault.Misuse("%q is not a column name", name)
	}
	return nil
}

// SameColumn reports whether two keys could name one column: GORM takes a Go
// field's name for it, and encoding/json ignores case.
func SameColumn(a, b string) bool {
	return strings.EqualFold(strings.ReplaceAll(a, "_", ""), strings.ReplaceAll(b, "_", ""))
}

func (k *Kind) checkName() error {
	if !kindName.MatchString(k.Name) {
		return fault.Misuse("its name must be a letter, then letters, digits, '_', '-' or '.'")
	}
	return nil
}

func (k *Kind) checkSource() error {
	switch {
	case k.Fetch != nil && (k.Table != "" || len(k.Live) > 0 || k.LabelColumn != ""):
		return fault.Misuse("it comes from a function, so it cannot also have a table, a label or soft deletes")
	case k.Fetch == nil && !tableName.MatchString(k.Table):
		return fault.Misuse("%q is not a table name", k.Table)
	default:
		return nil
	}
}
