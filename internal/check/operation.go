package check

import (
	"strings"

	"github.com/sekisho-go/sekisho/internal/base/chain"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// Permission is an action on an object.
type Permission struct{ Object, Action string }

// Declaration is an operation as the host wrote it. Its address is its identity.
type Declaration struct {
	Name       string
	Kind       *schema.Kind
	Needs      []Permission
	Conditions []*schema.Condition
	Columns    []Column
	Delegate   *Declaration
	// Mistakes are wrong steps in the declaration, kept for start-up.
	Mistakes []error
}

// Operation is a declaration that has been checked, with its delegation followed.
type Operation struct {
	// Name is empty for a bare action.
	Name string
	Kind *schema.Kind
	// Needs has at least one permission, and the subject must hold them all.
	Needs      []Permission
	Columns    []Column
	Conditions []*schema.Condition
	// Anchor is the level whose chain counts: 0 for the target, more where it delegates to an ancestor.
	Anchor int

	plan *schema.Plan
	// parents and above resolve the destinations of a move: the parent, and the thing above in a nest.
	parents, above *schema.Plan
}

// Operations returns the declared operations, in the order of the configuration.
func (in *instance) Operations() []*Operation { return in.operations }

// Operation finds a declared operation by name.
func (in *instance) Operation(name string) (*Operation, bool) {
	for _, op := range in.operations {
		if op.Name == name {
			return op, true
		}
	}
	return nil, false
}

// Declared returns the operation of a declaration that the configuration lists.
func (in *instance) Declared(d *Declaration) (*Operation, error) {
	if op := in.declared[d]; op != nil {
		return op, nil
	}
	return nil, fault.Misuse("the operation %q, as declared here, is not in Config.Operations", d.Name)
}

// Bare returns an undeclared operation, with no conditions and no columns.
// With no kinds declared any kind will do, and "kind:id" is an opaque domain.
func (in *instance) Bare(kind, object, action string) (*Operation, error) {
	if err := checkName("kind", kind); err != nil {
		return nil, err
	}
	if len(in.catalog.Kinds) == 0 {
		return in.bareOn(schema.Opaque(kind, true), object, action)
	}
	declared, ok := in.catalog.Kind(kind)
	if !ok {
		return nil, fault.Invalid("%.60q is not a declared kind", kind)
	}
	return in.bareOn(declared, object, action)
}

func (in *instance) bareOn(kind *schema.Kind, object, action string) (*Operation, error) {
	if err := checkName("object", object); err != nil {
		return nil, err
	}
	if err := checkName("action", action); err != nil {
		return nil, err
	}
	return &Operation{Kind: kind, Needs: []Permission{{object, action}}, plan: in.planOf(in.bare, kind)}, nil
}

func (in *instance) planOf(plans map[*schema.Kind]*schema.Plan, kind *schema.Kind) *schema.Plan {
	if plan := plans[kind]; plan != nil {
		return plan
	}
	return schema.OpaquePlan(kind)
}

// checkName refuses what Casbin could match against a row of empty strings, or take for a chain.
func checkName(what, name string) error {
	if strings.TrimSpace(name) == "" {
		return fault.Invalid("the %s is blank", what)
	}
	if !chain.Encodable(name) {
		return fault.Invalid("the %s holds a NUL character", what)
	}
	return nil
}
