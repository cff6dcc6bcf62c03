package editor

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/matcher"
)

const chiefs = "\np, role1, *, policy, Watch\np, role1, *, policy, Edit\np, role1, *, doc, write"

func wantError(t *testing.T, what string, got, want error) {
	t.Helper()
	if !errors.Is(got, want) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func failure[T any](_ T, err error) error { return err }

func TestAChiefByATableIsDeniedOnceTheRowIsGone(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		w := newDrive(t, db)
		w.reset(parse(rootRow + chiefs + "\ng, role2, role1, *"))
		for _, way := range [][2]string{
			{"INSERT INTO members VALUES (1, 1, 1)", "DELETE FROM members"},
			{"UPDATE orgs SET owner_id = 1", "UPDATE orgs SET owner_id = 2"},
			{"INSERT INTO team_members VALUES (1, 7)\nINSERT INTO shares VALUES (7, 1)", "DELETE FROM team_members"},
		} {
			w.sql(way[0])
			const grant = "g, user:3, role1, folder:3"
			wantError(t, way[0], failure(w.People(t.Context(), chief, "folder:2", false, Page{Limit: 1})), nil)
			wantError(t, "elsewhere", failure(w.dryRun(chief, "g, user:3, role1, folder:4", "")), fault.ErrDenied)
			wantError(t, "another role", failure(w.dryRun(chief, "g, user:3, role0, folder:3", "")), fault.ErrDenied)
			outcome, err := w.dryRun(chief, grant, "")
			if err != nil || outcome.Preview.People != 1 {
				t.Fatalf("%s: %+v, %v", way[0], outcome, err)
			}

			// A change that passed every look before the lock is judged again under it.
			v, err := w.editing(t.Context(), chief)
			must(t, err)
			w.sql(way[1])
			v.edit = scope{whole: true, roots: map[string]bool{everywhere: true}}
			wantError(t, "under the lock", failure(v.submit(t.Context(), &proposal{add: w.rows(parse(grant))})), fault.ErrDenied)
			wantError(t, way[1], failure(w.People(t.Context(), chief, "folder:2", false, Page{Limit: 1})), fault.ErrDenied)
		}
	})
}

func TestTheCallersOwnRolesCount(t *testing.T) {
	w := newDrive(t, testdb.SQLite(t))
	w.reset(parse(rootRow + chiefs + "\ng, group:leads, role1, folder:1\np, users, folder:4, policy, Watch\np, anyone, folder:4, policy, Edit"))
	grant := Change{Add: parse("g, user:3, role1, folder:2")}
	wantError(t, "without the group", failure(w.Change(t.Context(), chief, grant)), fault.ErrDenied)
	wantError(t, "with another's", failure(w.Change(sekisho.WithRoles(t.Context(), "user:2", "group:leads"), chief, grant)), fault.ErrDenied)
	wantError(t, "with it", failure(w.Change(sekisho.WithRoles(t.Context(), chief, "group:leads"), chief, grant)), nil)
	ctx := sekisho.WithRoles(t.Context(), root, "group:ops")
	outcome, err := w.Change(ctx, root, Change{Options: Options{DryRun: true}, Add: parse("p, role1, *, doc, print")})
	must(t, err)
	if outcome.Preview.CountedAll || len(outcome.Warnings) != 1 || !strings.Contains(outcome.Warnings[0], `people get "group:leads" when they sign in`) {
		t.Errorf("a preview that reaches a group: %+v, %q", *outcome.Preview, outcome.Warnings)
	}
	me, err := w.Me(t.Context(), "user:9")
	must(t, err)
	if len(me.Watch) != 1 || me.Watch[0].Name != "folder:4" || len(me.Edit) != 1 {
		t.Errorf("a stranger: %+v", me)
	}
}

func TestOnlyGrantsThatCanLeadToThePolicyAreRead(t *testing.T) {
	w := newDrive(t, testdb.SQLite(t))
	w.readLimit = 3
	w.addDocuments(5, 1, true)
	w.sql(`INSERT INTO members VALUES (1, 1, 1), (1, 2, 0), (1, 3, 0), (1, 4, 0), (1, 5, 0)
		INSERT INTO workspaces VALUES (3, NULL), (4, NULL), (5, NULL)`)
	// Authors hold the policy's permissions too, but no row can be on a document.
	w.reset(parse(rootRow + chiefs + "\ng, role3, role1, *"))
	wantError(t, "an author of much", failure(w.Change(t.Context(), chief, Change{Add: parse("g, user:3, role1, folder:2")})), nil)

	w.reset(parse(rootRow + chiefs + "\ng, role0, role1, *"))
	if _, err := w.Me(t.Context(), chief); err == nil || !strings.Contains(err.Error(), "more than 3 grants in the table members") {
		t.Errorf("a chief of too much: %v", err)
	}
	w.sql("INSERT INTO staff VALUES (1)")
	wantError(t, "an administrator", failure(w.Me(t.Context(), chief)), nil)
}

func TestAPolicyRowOnAThingLeadsNowhere(t *testing.T) {
	w := newDrive(t, testdb.SQLite(t))
	w.reset(parse(rootRow + chiefs + "\ng, user:2, role1, org:1\ng, user:1, role0, org:1"))
	w.sql("UPDATE orgs SET owner_id = 1")
	wantError(t, "as a chief", failure(w.dryRun("user:2", "g, user:3, role1, folder:1", "")), fault.ErrDenied)
	wantError(t, "as a role to hand on", failure(w.dryRun(chief, "g, user:3, role0, folder:1", "")), fault.ErrDenied)
	wantError(t, "to remove", failure(w.dryRun(chief, "", "g, user:2, role1, org:1")), fault.ErrDenied)
	if rows, err := w.Rows(t.Context(), chief, RowQuery{}, Page{Limit: 10}); err != nil || rows.Total != 0 {
		t.Errorf("the organisation's owner sees %d rows: %v", rows.Total, err)
	}
}

func TestAFolderThatNamesAnotherWorkspaceIsOutOfReach(t *testing.T) {
	w := newDrive(t, testdb.SQLite(t))
	w.reset(parse(rootRow + chiefs + "\ng, user:3, role0, folder:2\ng, user:4, lead, folder:1\np, lead, workspace:1, policy, Edit"))
	w.sql("INSERT INTO members VALUES (1, 1, 1), (2, 2, 1)\nUPDATE folders SET workspace_id = 2 WHERE id = 3")
	if _, err := w.dryRun(chief, "g, user:1, role1, folder:1", ""); !errors.Is(err, fault.ErrDenied) || !strings.Contains(err.Error(), "belongs elsewhere") {
		t.Errorf("a grant above it: %v", err)
	}
	wantError(t, "a permission above it", failure(w.dryRun(chief, "p, user:1, folder:2, doc, write", "")), fault.ErrDenied)
	wantError(t, "a grant on the workspace", failure(w.dryRun(chief, "g, user:5, role1, workspace:1", "")), nil)
	wantError(t, "a removal in it", failure(w.dryRun("user:4", "", "g, user:5, role1, folder:3")), fault.ErrDenied)
	wantError(t, "a removal above it", failure(w.dryRun("user:4", "", "g, user:5, role1, folder:2")), nil)

	people, err := w.People(t.Context(), "user:2", "folder:3", false, Page{Limit: 10})
	must(t, err)
	if people.Total != 1 || len(people.Chain) != 2 {
		t.Errorf("its own chief sees %d grants in %d domains, and so some of the folders above", people.Total, len(people.Chain))
	}
}

func TestTheDepthLimitIsNoWayUpThroughATable(t *testing.T) {
	w := newDrive(t, testdb.SQLite(t))
	policy := parse(rootRow + "\np, user:1, workspace:1, policy, Edit\ng, user:1, step1, *\ng, step9, team:7, *\np, role2, *, doc, write")
	for i := 1; i < 9; i++ {
		policy = append(policy, []string{"g", fmt.Sprint("step", i), fmt.Sprint("step", i+1), "*"})
	}
	w.reset(policy)
	const shortcut = "g, user:1, team:7, workspace:1"
	wantError(t, "with nothing behind it", failure(w.dryRun(chief, shortcut, "")), nil)
	w.sql("INSERT INTO shares VALUES (7, 3)")
	wantError(t, "with a share one step past the limit", failure(w.dryRun(chief, shortcut, "")), fault.ErrDenied)
}

func TestAnAdministratorByATableIsOne(t *testing.T) {
	w := newDrive(t, testdb.SQLite(t))
	const resign, admins = "p, user:root, *, policy, Edit", "p, role0, *, policy, Edit"
	w.reset(parse(rootRow + "\n" + admins + "\ng, team:7, role0, *\ng, group:ops, role0, *"))
	w.sql("INSERT INTO members VALUES (2, 1, 0)")
	wantError(t, "beside a workspace's member", failure(w.dryRun(root, "", resign)), ErrLockout)
	w.UserPrefix = ""
	w.reset(parse(rootRow + "\n" + admins + "\ng, team:7, role0, *"))
	wantError(t, "beside an empty team, with bare subjects", failure(w.dryRun(root, "", resign)), ErrLockout)
	w.UserPrefix = "user:"
	w.sql("INSERT INTO team_members VALUES (2, 7)")
	wantError(t, "beside a team's member", failure(w.dryRun(root, "", resign)), nil)

	w.reset(parse(admins + "\ng, team:7, role0, *"))
	wantError(t, "the team's only way", failure(w.dryRun("user:2", "", "g, team:7, role0, *")), ErrLockout)
	wantError(t, "for another way", failure(w.dryRun("user:2", "p, team:7, *, policy, Edit", admins)), nil)
}

func TestABanInATableBindsTheEditor(t *testing.T) {
	standard, err := os.ReadFile("../../../model.conf")
	must(t, err)
	w := &world{t: t, db: testdb.SQLite(t)}
	w.sql("CREATE TABLE admins (user_id BIGINT)\nCREATE TABLE bans (user_id BIGINT)\nINSERT INTO admins VALUES (1), (2)")
	w.start(sekisho.Config{
		Model: strings.NewReplacer("p = sub, dom, obj, act", "p = sub, dom, obj, act, eft",
			"e = some(where (p.eft == allow))", "e = some(where (p.eft == allow)) && !some(where (p.eft == deny))").Replace(string(standard)),
		TableGrants: []matcher.TableGrant{matcher.Table("admins").User("user_id").Role("admin"), matcher.Table("bans").User("user_id").Role("banned")},
	})
	w.reset(parse("p, admin, *, policy, Edit, allow\np, banned, *, policy, Edit, deny"))
	const resign = "g, user:1, banned, *"
	wantError(t, "beside another", failure(w.dryRun(chief, resign, "")), nil)
	w.sql("INSERT INTO bans VALUES (2)")
	wantError(t, "beside a banned one", failure(w.dryRun(chief, resign, "")), ErrLockout)
	wantError(t, "the banned one", failure(w.dryRun("user:2", resign, "")), fault.ErrDenied)
}
