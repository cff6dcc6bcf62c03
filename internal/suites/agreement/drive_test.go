package agreement

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/casbin/casbin/v2"
	"github.com/casbin/casbin/v2/model"
	"gorm.io/gorm"
	"pgregory.net/rapid"

	"github.com/sekisho-go/sekisho"
	. "github.com/sekisho-go/sekisho/internal/suites/fixture"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

// plainCasbin answers from a world's tables, written out as g rows. It is given each chain as one string.
type plainCasbin struct {
	world     *driveWorld
	model     string
	enforcers map[string]*casbin.Enforcer
}

func (p *plainCasbin) allows(subject string, brings bool, lineage []string, object, action string) bool {
	key := fmt.Sprint(subject, brings)
	if p.enforcers[key] == nil {
		within := func(chain, domain string) bool { return slices.Contains(strings.Split(chain, " "), domain) }
		e := Must(casbin.NewEnforcer(Must(model.NewModelFromString(p.model))))
		e.AddFunction("domainOf", func(args ...any) (any, error) { return args[0], nil })
		e.AddFunction("within", func(args ...any) (any, error) { return within(args[0].(string), args[1].(string)), nil })
		e.AddNamedDomainMatchingFunc("g", "within", within)
		Must(e.AddPolicy(slices.Repeat([]string{"-"}, len(e.GetModel()["p"]["p"].Tokens)))) // with no row at all, Casbin matches a blank one
		for _, row := range p.world.rowsFor(subject, brings) {
			Must(map[string]func(...any) (bool, error){"p": e.AddPolicy, "g": e.AddGroupingPolicy}[row[0]](row[1:]))
		}
		p.enforcers[key] = e
	}
	return lineage != nil && Must(p.enforcers[key].Enforce(subject, strings.Join(append(slices.Clone(lineage), "*"), " "), object, action))
}

// open starts an instance with a world's declarations, on its tables.
func (w *driveWorld) open(t *rapid.T, db *gorm.DB, config sekisho.Config) (context.Context, *sekisho.Authorizer) {
	authz := Must(sekisho.New(t.Context(), db, config))
	t.Cleanup(func() { Must(0, authz.Close()) })
	w.store(t, db, authz)
	return sekisho.WithRoles(t.Context(), "user:2", w.brought...), authz
}

func TestEveryWayOfAskingAgreesOnTableGrants(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		DriveTables(db)
		verdicts := map[bool]int{}
		seeded(t, 8, func(t *rapid.T) {
			w := drawDrive(t, nil)
			read := sekisho.Define("read", w.document).Needs("document", "read")
			edit := sekisho.Define("edit", w.document).Needs("document", "write").Only(Workspace.Where("archived", false)).
				Protect("folder_id", "document", "sign")
			sign := sekisho.Define("sign", w.document).Needs("document", "read").AlsoNeeds("document", "sign")
			arrange := sekisho.Define("arrange", w.folder).Needs("folder", "write")
			discard := sekisho.Delegate("discard", w.document, arrange)
			ctx, authz := w.open(t, db, w.config(read, edit, sign, arrange, discard))
			a := driveAsker{t, ctx, db, authz, verdicts}
			plain := &plainCasbin{w, sekisho.DefaultModel(), map[string]*casbin.Enforcer{}}

			holds := func(object, action string) driveReference {
				return func(subject string, brings bool, lineage []string) bool {
					return plain.allows(subject, brings, lineage, object, action)
				}
			}
			edits := func(subject string, brings bool, lineage []string) bool {
				return holds("document", "write")(subject, brings, lineage) && slices.ContainsFunc(w.workspaces, func(ws DriveWorkspace) bool {
					return !ws.Archived && slices.Contains(lineage, Workspace.Ref(ws.ID))
				})
			}
			a.agree(w, read, holds("document", "read"))
			a.agree(w, edit, edits)
			a.agree(w, arrange, holds("folder", "write"))
			a.agree(w, sign, func(subject string, brings bool, lineage []string) bool {
				return holds("document", "read")(subject, brings, lineage) && holds("document", "sign")(subject, brings, lineage)
			})
			a.agree(w, discard, func(subject string, brings bool, lineage []string) bool {
				return len(lineage) > 1 && holds("folder", "write")(subject, brings, lineage[1:])
			})
			parent := among(t, "folder:1", "folder:2", "workspace:1")
			a.agree(w, read.Within(parent), func(subject string, brings bool, lineage []string) bool {
				return holds("document", "read")(subject, brings, lineage) && slices.Contains(lineage, parent)
			})

			for _, subject := range driveSubjects {
				id, to := among[int64](t, 1, 2, 3), among[int64](t, 1, 2, 3, 4, 7)
				lineage := w.lineage("document", id)
				mayMove := edits(subject, true, lineage) && holds("document", "sign")(subject, true, lineage)
				stays := len(lineage) > 1 && lineage[1] == w.folder.Ref(to)
				if err := edit.AuthorizeUpdate(ctx, authz, sekisho.Subject(subject), map[string]any{"folder_id": to}, id); (err == nil) != (mayMove && (stays || edits(subject, true, w.lineage("folder", to)))) {
					t.Fatalf("may %q move %d to folder %d: got %v", subject, id, to, err)
				}
				if got := Must(edit.Settable(ctx, authz, sekisho.Subject(subject), id)); (len(got) == 1) != mayMove {
					t.Fatalf("%q may set %v of %d", subject, got, id)
				}
				for target, lineage := range map[string][]string{w.document.Ref(id): lineage, "*": {}} {
					if got := Must(authz.Enforce(ctx, subject, target, "document", "read")); got != holds("document", "read")(subject, true, lineage) {
						t.Fatalf("may %q read %s: Enforce says %v", subject, target, got)
					}
				}
			}
		})
		if t.Logf("verdicts: %v", verdicts); verdicts[true] < 100 || verdicts[false] < 100 {
			t.Errorf("the worlds are too one-sided to prove much: %v", verdicts)
		}
	})
}

type driveReference func(subject string, brings bool, lineage []string) bool

type driveAsker struct {
	t        *rapid.T
	ctx      context.Context
	db       *gorm.DB
	authz    *sekisho.Authorizer
	verdicts map[bool]int
}

func (a driveAsker) agree(w *driveWorld, op *sekisho.Operation[int64], reference driveReference) {
	kind := op.Kind()
	var ids []int64
	for id := range driveSizes[kind.Name()] {
		ids = append(ids, id+1)
	}
	one := among(a.t, ids...)
	who := Must(op.WhoCan(a.ctx, a.authz, one))
	for _, subject := range who {
		if !reference(string(subject), false, w.lineage(kind.Name(), one)) {
			a.t.Fatalf("%s: WhoCan names %s for %d", op.Name(), subject, one)
		}
	}
	for _, name := range driveSubjects {
		subject := sekisho.Subject(name)
		want := slices.DeleteFunc(slices.Clone(ids), func(id int64) bool { return !reference(name, true, w.lineage(kind.Name(), id)) })
		a.verdicts[true], a.verdicts[false] = a.verdicts[true]+len(want), a.verdicts[false]+len(ids)-len(want)

		var listed, page []int64
		Must(0, a.db.Table(kind.Name()+"s").Scopes(op.Scope(a.ctx, a.authz, subject)).Order("id").Pluck("id", &listed).Error)
		Must(0, a.authz.Visible(a.ctx, a.db, subject, op).Table(kind.Name()+"s").Order("id").Limit(50).Pluck("id", &page).Error)
		explanation := Must(op.Explain(a.ctx, a.authz, subject, ids...))
		answers := map[string][]int64{
			"Filter": Must(op.Filter(a.ctx, a.authz, subject, ids...)), "Scope": listed, "Visible": page,
			"Into": loadedIDs(a.ctx, a.authz, op, subject, ids),
			// One ID has a statement of another form.
			"Can":     slices.DeleteFunc(slices.Clone(ids), func(id int64) bool { return !Must(op.Can(a.ctx, a.authz, subject, id)) }),
			"Explain": slices.DeleteFunc(slices.Clone(ids), func(id int64) bool { return !explanation.Verdicts[id-1].Allowed }),
		}
		if op.Name() != "read" { // WhatCan knows nothing of Within
			what := Must(sekisho.WhatCan(a.ctx, a.authz, subject, kind, ids...))
			answers["WhatCan"] = slices.DeleteFunc(slices.Clone(ids), func(id int64) bool { return !slices.Contains(what[id], op.Name()) })
		}
		for way, got := range answers {
			if !slices.Equal(got, want) {
				a.t.Fatalf("%s may %s %v, but %s says %v\n%s", subject, op.Name(), want, way, got, explanation)
			}
		}
		if got := loadedIDs(a.ctx, a.authz, op, subject, []int64{one}); slices.Equal(got, []int64{one}) != slices.Contains(want, one) || len(got) > 1 {
			a.t.Fatalf("may %s %s %d: Into loads %v", subject, op.Name(), one, got)
		}
		meant := slices.Contains(who, sekisho.Subject(w.everyone)) || subject != sekisho.Anonymous && slices.Contains(who, sekisho.Subject(w.signedIn))
		if may := reference(name, false, w.lineage(kind.Name(), one)); may && !meant && !slices.Contains(who, subject) || !may && meant && !w.denies {
			a.t.Fatalf("may %s %s %d: WhoCan says %v", subject, op.Name(), one, who)
		}
		for _, v := range explanation.Verdicts {
			a.checkSources(w, name, v)
		}
	}
}

// checkSources demands that each grant behind a verdict is a policy row or has a source, and is real either way.
func (a driveAsker) checkSources(w *driveWorld, subject string, v sekisho.Verdict) {
	for _, grant := range v.Grants {
		rows := w.policy
		if i := slices.IndexFunc(v.Sources, func(source sekisho.GrantSource) bool { return source.Grant == grant }); i >= 0 && v.Sources[i].Table != "" {
			rows = w.written
		} else if i >= 0 {
			rows = w.broughtRows(subject, true)
		}
		fields := grant.WithoutEnd().Fields()
		if end, ends := grant.End(); ends && !end.After(driveNow) ||
			!slices.ContainsFunc(rows, func(row []string) bool { return slices.Equal(row[:min(len(row), len(fields))], fields) }) {
			a.t.Fatalf("%v does not belong in %+v", grant, v)
		}
	}
}

// Under a model that can deny, a table grant can be a ban.
func TestPlainCasbinAgreesOnTableGrantsUnderOtherModels(t *testing.T) {
	models := []string{
		DenyModel,
		ModelWith(PlainRows, PlainRows+", eft", AllowEffect, "!some(where (p.eft == deny))"),
		ModelWith(PlainRows, PlainRows+", eft", AllowEffect, "priority(p.eft) || deny"),
		ModelWith(PlainRows, PlainRows+", eft", "m = ", `m = !g(r.sub, "team:2", domainOf(r.dom)) && `),
	}
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		DriveTables(db)
		verdicts := map[bool]int{}
		seeded(t, 16, func(t *rapid.T) {
			w := drawDrive(t, func(t *rapid.T, row []string) []string {
				return append(row[:4], "read", among(t, "allow", "allow", "allow", "deny"))
			})
			read := sekisho.Define("read", w.document).Needs("document", "read")
			config := w.config(read)
			config.Model = among(t, models...)
			ctx, authz := w.open(t, db, config)
			plain := &plainCasbin{w, config.Model, map[string]*casbin.Enforcer{}}
			ids := []int64{1, 2, 3, 4, 5, 6, 7}
			for _, subject := range driveSubjects {
				want := slices.DeleteFunc(slices.Clone(ids), func(id int64) bool {
					return !plain.allows(subject, true, w.lineage("document", id), "document", "read")
				})
				verdicts[true], verdicts[false] = verdicts[true]+len(want), verdicts[false]+len(ids)-len(want)
				if got := Must(read.Filter(ctx, authz, sekisho.Subject(subject), ids...)); !slices.Equal(got, want) {
					t.Fatalf("%q may read %v, but Filter says %v", subject, want, got)
				}
				if id := among(t, ids...); Must(authz.Enforce(ctx, subject, w.document.Ref(id), "document", "read")) != slices.Contains(want, id) {
					t.Fatalf("%q may read %v, but Enforce disagrees on %d", subject, want, id)
				}
			}
		})
		if verdicts[true] < 50 || verdicts[false] < 50 {
			t.Errorf("the worlds are too one-sided to prove much: %v", verdicts)
		}
	})
}
