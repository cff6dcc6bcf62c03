package matcher

import (
	"context"
	"reflect"
	"regexp"
	"time"

	"github.com/casbin/casbin/v2"
	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho/internal/base/chain"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// lookupTimeout bounds each query of domainOf, which gets no context from Casbin.
const lookupTimeout = 5 * time.Second

// Register gives a plain Casbin enforcer the functions domainOf and within, so
// that it can run Sekisho's model: e.Enforce("user:7", "document:11", "document", "read").
// An ID that does not exist is in no domain, not even "*". With no kinds, a
// domain can be any name and db may be nil. ctx covers only the start-up checks.
//
// Such an enforcer runs one query for each call of domainOf. It follows kinds that nest,
// but knows nothing of conditions, table grants or revisions.
//
// If the matcher calls domainOf, a grant counts in everything that its domain contains. To do
// that, Register replaces any domain matching function, and may wrap the role manager in one of
// another type. With AddNamedMatchingFunc or your own role manager, the time that this takes grows
// with the square of the number of domains. Under any other matcher, Register changes neither.
func Register(ctx context.Context, e *casbin.Enforcer, db *gorm.DB, kinds ...AnyKind) error {
	if e == nil || e.GetModel()["m"]["m"] == nil {
		return fault.Misuse("Register needs an enforcer that has its model")
	}
	declared := make([]*schema.Kind, len(kinds))
	for i, kind := range kinds {
		if kind == nil || reflect.ValueOf(kind).IsZero() {
			return fault.Misuse("kind %d of %d is nil", i+1, len(kinds))
		}
		declared[i] = schema.Of(kind)
	}
	catalog, err := schema.Open(ctx, db, declared, schema.Options{NoPreparedStatements: true})
	if err != nil {
		return err
	}
	r := resolver{catalog, map[*schema.Kind]*schema.Plan{}}
	for _, kind := range catalog.Kinds {
		if r.plans[kind], err = catalog.Plan(ctx, kind, nil); err != nil {
			return err
		}
	}

	e.AddFunction("domainOf", r.domainOf)
	e.AddFunction("within", chain.WithinFunction)
	// A model that resolves nothing keeps whatever domain matching it has.
	if !regexp.MustCompile(`\bdomainOf\s*\(`).MatchString(e.GetModel()["m"]["m"].Value) {
		return nil
	}
	for grantType := range e.GetModel()["g"] {
		if err := followChains(e, grantType); err != nil {
			return err
		}
	}
	return nil
}

type resolver struct {
	catalog *schema.Catalog
	plans   map[*schema.Kind]*schema.Plan
}

func (r resolver) domainOf(args ...any) (any, error) {
	var target [1]string
	if err := chain.Arguments("domainOf", args, target[:]); err != nil {
		return nil, err
	}
	ref := target[0]
	switch {
	case ref == "" || !chain.Encodable(ref):
		return nil, fault.Invalid("%q is not a domain", ref)
	case ref == chain.Everything || len(r.plans) == 0:
		return chain.Encode(chain.OfName(ref)), nil
	}
	kind, id, err := r.catalog.ParseRef(ref)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(context.Background(), lookupTimeout)
	defer cancel()
	plan := r.plans[kind]
	resolved, err := plan.Resolve(ctx, schema.Via{}, []string{id})
	if err != nil {
		return nil, err
	}
	if lineage := resolved.Of(id); lineage.Exists() {
		return chain.Encode(schema.Chain(plan.KindsOf(lineage), lineage.IDs)), nil
	}
	return chain.None, nil
}
