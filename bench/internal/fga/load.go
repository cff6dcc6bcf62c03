package fga

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/oklog/ulid/v2"
	openfgav1 "github.com/openfga/api/proto/openfga/v1"
	"github.com/openfga/language/pkg/go/transformer"

	"github.com/sekisho-go/sekisho/bench/internal/scratch"
	"github.com/sekisho-go/sekisho/bench/internal/world"
)

// everything is the object that stands for world.Everything.
const everything = "everything:1"

// Policy is what OpenFGA is told. Comics and departments are numbered from 1.
type Policy struct {
	Comics, Departments int
	DepartmentOf        func(comic int) int
	// Grants give one of world.Roles to a subject that starts with "user:".
	Grants []world.Grant
}

// PolicyOf returns the policy of a world whose roles do not nest.
func PolicyOf(w *world.World) Policy {
	return Policy{w.Comics, w.Departments, w.DepartmentOf, w.Grants}
}

// held names the relation of those who hold a role on an object or above it. The role's own name is for grants on the object.
func held(role string) string { return "holds_" + role }

// model has no rule that one role includes another. A grant is written once for each
// role that it includes, so that a check reads one relation at each level and not three.
func model() string {
	text := "model\n  schema 1.1\ntype user\n"
	for _, level := range []struct{ name, parent string }{{"everything", ""}, {"department", "everything"}, {"comic", "department"}} {
		text += "type " + level.name + "\n  relations\n"
		if level.parent != "" {
			text += "    define parent: [" + level.parent + "]\n"
		}
		for _, role := range world.Roles() {
			text += fmt.Sprintf("    define %s: [user]\n    define %s: %[1]s", role, held(role))
			if level.parent != "" {
				text += " or " + held(role) + " from parent"
			}
			text += "\n"
		}
	}
	return text
}

type tuple struct{ object, relation, user string }

func (p Policy) tuples() ([]tuple, error) {
	var tuples []tuple
	for department := 1; department <= p.Departments; department++ {
		tuples = append(tuples, tuple{world.Department(department), "parent", everything})
	}
	for comic := 1; comic <= p.Comics; comic++ {
		tuples = append(tuples, tuple{world.Comic(comic), "parent", world.Department(p.DepartmentOf(comic))})
	}
	roles, seen := world.Roles(), map[tuple]bool{}
	for _, g := range p.Grants {
		rank := slices.Index(roles, g.Role)
		if rank < 0 || !strings.HasPrefix(g.Subject, "user:") {
			return nil, fmt.Errorf("the model for OpenFGA has no place for the grant %v", g)
		}
		if g.Domain == world.Everything {
			g.Domain = everything
		}
		for _, role := range roles[:rank+1] {
			if t := (tuple{g.Domain, role, g.Subject}); !seen[t] {
				seen[t], tuples = true, append(tuples, t)
			}
		}
	}
	return tuples, nil
}

func (e *Engine) load(ctx context.Context, database *scratch.Database, policy Policy) error {
	tuples, err := policy.tuples()
	if err != nil {
		return err
	}
	if e.store, err = e.onlyStore(ctx); err != nil {
		return err
	}
	parsed, err := transformer.TransformDSLToProto(model())
	if err != nil {
		return err
	}
	written, err := e.server.WriteAuthorizationModel(ctx, &openfgav1.WriteAuthorizationModelRequest{
		StoreId: e.store, SchemaVersion: parsed.GetSchemaVersion(), TypeDefinitions: parsed.GetTypeDefinitions(),
	})
	if err != nil {
		return err
	}
	e.model = written.GetAuthorizationModelId()

	var present int64
	if err := database.DB.WithContext(ctx).Table("tuple").Count(&present).Error; err != nil || present == int64(len(tuples)) {
		return err
	}
	if err := e.copyIn(ctx, database.URL, tuples); err != nil {
		return err
	}
	return database.Analyze(ctx, "tuple")
}

// onlyStore returns the store of a kept database, or else a new one.
func (e *Engine) onlyStore(ctx context.Context) (string, error) {
	kept, err := e.server.ListStores(ctx, &openfgav1.ListStoresRequest{})
	if err != nil {
		return "", err
	}
	if stores := kept.GetStores(); len(stores) > 0 {
		return stores[0].GetId(), nil
	}
	created, err := e.server.CreateStore(ctx, &openfgav1.CreateStoreRequest{Name: "bench"})
	return created.GetId(), err
}

// copyIn stores the rows that OpenFGA's Write would, a hundred to a call. It leaves out the changelog, which no query reads.
func (e *Engine) copyIn(ctx context.Context, url string, tuples []tuple) (err error) {
	conn, err := pgx.Connect(ctx, url)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, conn.Close(ctx)) }()
	if _, err := conn.Exec(ctx, "TRUNCATE tuple"); err != nil {
		return err
	}
	now := time.Now()
	columns := []string{"store", "object_type", "object_id", "relation", "_user", "user_type", "condition_name", "ulid", "inserted_at"}
	_, err = conn.CopyFrom(ctx, pgx.Identifier{"tuple"}, columns, pgx.CopyFromSlice(len(tuples), func(i int) ([]any, error) {
		kind, id, _ := strings.Cut(tuples[i].object, ":")
		return []any{e.store, kind, id, tuples[i].relation, tuples[i].user, "user", "", ulid.Make().String(), now}, nil
	}))
	return err
}
