package tablegrants

import (
	"errors"
	"log/slog"
	"strings"
	"testing"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	. "github.com/sekisho-go/sekisho/internal/suites/fixture"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/matcher"
)

func TestAWrongTableGrantOrNestStopsTheStart(t *testing.T) {
	db := testdb.SQLite(t)
	DriveTables(db)
	type config = sekisho.Config
	granting := func(grants ...matcher.TableGrant) config { return config{TableGrants: grants} }
	under := func(model string, grant matcher.TableGrant) config {
		return config{Model: model, TableGrants: []matcher.TableGrant{grant}}
	}
	setting := func(grant matcher.TableGrant, kind *matcher.Kind[int64], column string) config {
		return config{TableGrants: []matcher.TableGrant{grant}, Operations: []sekisho.AnyOperation{sekisho.Define("set", kind).Needs("a", "b").Sets(column)}}
	}
	kinds := func(kind matcher.AnyKind) config { return config{Kinds: []matcher.AnyKind{kind}} }
	members, member := matcher.Table("members").User("user_id"), matcher.Resource[int64]("member", "members")
	const call = "g(r.sub, p.sub, domainOf(r.dom))"

	for _, c := range []struct {
		config config
		want   string
	}{
		{granting(matcher.TableGrant{}), "TableGrants[0] is empty"},
		{granting(matcher.Table("nowhere").User("a").Role("b")), "its table nowhere cannot be read"},
		{granting(matcher.Table("members; --").User("a").Role("b")), "is not a table name"},
		{granting(members), "it has no role"},
		{granting(matcher.Table("members").Role("reader")), "it has no subject"},
		{granting(members.Subject("anyone").Role("reader")), "its subject is declared twice"},
		{granting(members.Role(" ")), "is blank"},
		{granting(matcher.Table("members").User("nobody").Role("reader")), "members.nobody cannot be read"},
		{granting(members.RoleFrom("level", "")), "could name any role"},
		{granting(members.RoleByValue("level", nil)), "map of roles is empty"},
		{granting(members.RoleByValue("level", map[any]string{nil: "reader"})), "a null grants nothing"},
		{granting(members.RoleByValue("level", map[any]string{1: "reader", "1": "writer"})), "to both"},
		{granting(members.RoleByValue("level", map[any]string{"high": "writer"})), `"high" is not a value of members.level`},
		{granting(members.Role("reader").On(nil, "workspace_id")), "the kind of its domain is nil"},
		{granting(members.Role("reader").On(Workspace, "")), "its domain's column is empty"},
		{granting(members.Role("reader").References("id")), "References, and no domain"},
		{granting(members.Role("reader").Until("")), "its window's end is empty"},
		{granting(members.Role("reader").Until("level")), "it needs a date or a timestamp"},
		{granting(members.Role("reader").Where("accepted")), "it lists no value"},
		{granting(TeamGrants, matcher.Table("shares").SubjectFrom("team_id", "team:").RoleFrom("folder_id", "team:")), "teams within teams"},

		{setting(AuthorGrants, Document, "author_id"), `to set "author_id" is to grant`},
		{setting(PublicGrants, Document, "public"), `to set "public" is to grant`},
		{setting(MemberGrants, member, "level"), "is to grant"},
		{setting(MemberGrants, member, "workspace_id"), "is to grant"},
		{setting(MemberGrants, member, "ends_at"), "is to grant"},
		{setting(members.Role("reader").SoftDelete("accepted"), member, "accepted"), "is to grant"},

		{under(ModelWith(call, "r.sub == p.sub"), AuthorGrants), "never calls g"},
		{under(ModelWith(call, call+` && g(p.sub, "staff", domainOf(r.dom))`), AuthorGrants), "someone other than the request's subject"},
		{under(ModelWith(call, "g(r.sub, p.sub, p.dom)"), AuthorGrants), "in other domains than the target's"},
		{under(ModelWith(call, "g(r.sub, p.sub, r.dom)"), TeamGrants), `never in "*"`},
		{under(ModelWith(call, "g(r.sub, p.sub)", "_, _, _", "_, _"), AuthorGrants), "its grants have no domain"},
		{under(ModelWith(call, call+" && eval(p.act)"), AuthorGrants), "calls eval"},
		{config{Model: ModelWith(call, "g(r.sub, p.sub, r.dom)"), Everyone: "anyone"}, `the role "anyone" of everyone: the model cannot take it`},
		{config{Everyone: "user:1"}, "is a user"},
		{config{Everyone: "all", SignedIn: "all"}, "have one role"},
		{config{Everyone: "author", TableGrants: []matcher.TableGrant{AuthorGrants}}, `the role "author", which every signed-in user holds`},
		{config{SignedIn: "writer", TableGrants: []matcher.TableGrant{MemberGrants}}, `the role "writer", which every signed-in user holds`},

		{kinds(matcher.Domain[int64]("folder", "folders").Nests("id")), "would lie in itself"},
		{kinds(matcher.Domain[int64]("folder", "folders").Nests("above")), "folders.above cannot be read"},
		{kinds(Folder.Nests("parent_id")), "nest by one column"},
		{kinds(matcher.Domain[int64]("folder", "folders").Nests("parent_id").In(Workspace, "parent_id")), "cannot name both"},
		{config{Operations: []sekisho.AnyOperation{sekisho.Define("sign", Document).AlsoNeeds("document", "sign")}}, "must follow Needs"},
		{config{Operations: []sekisho.AnyOperation{ReadDocument.AlsoNeeds("document", "")}}, "needs an object and an action"},
	} {
		c.config.Logger = Quiet
		if _, err := sekisho.New(t.Context(), db, c.config); !errors.Is(err, sekisho.ErrMisuse) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("want %q, got %v", c.want, err)
		}
	}
}

func TestModelsWithoutChainsTakeTheGrantsThatTheyCanRead(t *testing.T) {
	db := testdb.SQLite(t)
	DriveTables(db)
	ExecAll(t, db, DriveRows)
	const call = "g(r.sub, p.sub, domainOf(r.dom))"
	stock := Start(t, db, sekisho.Config{Model: ModelWith(call, "g(r.sub, p.sub, r.dom)"), TableGrants: []matcher.TableGrant{MemberGrants}})
	plain := Start(t, db, sekisho.Config{Model: ModelWith(call, "g(r.sub, p.sub)", "_, _, _", "_, _"), TableGrants: []matcher.TableGrant{TeamGrants}})
	Apply(t, stock, sekisho.Change{Add: RowsOf("p, reader, *, report, read\np, team:1, *, report, read")})
	may := func(authz *sekisho.Authorizer, subject, target string) bool {
		return Must(authz.Enforce(t.Context(), subject, target, "report", "read"))
	}
	if !may(stock, "user:2", "workspace:1") || may(stock, "user:2", "workspace:2") || !may(plain, "user:6", "north") || may(plain, "user:2", "north") {
		t.Error("a wrong answer")
	}
	if _, err := stock.Enforce(sekisho.WithRoles(t.Context(), "user:2", "banned"), "user:2", "workspace:1", "report", "read"); !errors.Is(err, sekisho.ErrMisuse) {
		t.Errorf("a role that the model would skip: got %v", err)
	}
}

type softMember struct {
	gorm.Model
	UserID int64
}

func TestADeletedRowGrantsNothing(t *testing.T) {
	db := testdb.SQLite(t)
	Drive(t, db, sekisho.Config{})
	Must(0, db.AutoMigrate(&softMember{}))
	Must(0, db.Create([]softMember{{UserID: 1}, {UserID: 2}}).Delete(&softMember{}, 2).Error)
	byName, kind := matcher.Table("soft_members"), matcher.ResourceOf[softMember, uint]("member")
	trash := matcher.Resource[uint]("trash", "soft_members")
	both := []matcher.AnyKind{kind, trash}
	for name, c := range map[string]struct {
		grant matcher.TableGrant
		kinds []matcher.AnyKind
	}{
		"two kinds that agree":              {byName, []matcher.AnyKind{kind, trash.SoftDelete("deleted_at")}},
		"SoftDelete, for kinds that differ": {byName.SoftDelete("deleted_at"), both},
		"Where, for kinds that differ":      {byName.Where("deleted_at", nil), both},
		"a model":                           {matcher.TableOf[softMember](), nil}, "SoftDelete": {byName.SoftDelete("deleted_at"), nil}, "a kind's table": {byName, []matcher.AnyKind{kind}},
	} {
		t.Run(name, func(t *testing.T) {
			authz := Start(t, db, sekisho.Config{Operations: DriveOperations, Kinds: c.kinds, TableGrants: []matcher.TableGrant{c.grant.User("user_id").Role("reader")}})
			ExpectDocuments(t, db, authz, ReadDocument, "user:1", 10, 20, 30, 40, 50)
			ExpectDocuments(t, db, authz, ReadDocument, "user:2")
		})
	}
	for _, other := range []matcher.AnyKind{trash, trash.LiveWhere("user_id", 2)} {
		_, err := sekisho.New(t.Context(), db, sekisho.Config{Kinds: []matcher.AnyKind{other, kind}, TableGrants: []matcher.TableGrant{byName.User("user_id").Role("reader")}})
		if !errors.Is(err, sekisho.ErrMisuse) || !strings.Contains(err.Error(), "deleted rows might grant") {
			t.Errorf("with kinds that differ, got %v", err)
		}
	}
	var log strings.Builder
	Start(t, db, sekisho.Config{TableGrants: []matcher.TableGrant{byName.User("user_id").Role("reader")}, Logger: slog.New(slog.NewTextHandler(&log, nil))})
	if !strings.Contains(log.String(), "deleted rows still grant") {
		t.Errorf("no warning in %q", log.String())
	}
}
