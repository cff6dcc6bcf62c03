package editor

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/base/ending"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/matcher"
)

// day counts from a date far enough ahead for the real clock.
func day(n int) time.Time { return time.Date(2300, time.January, n, 0, 0, 0, 0, time.UTC) }

// dated turns "@3" after a grant into its end on that day.
func dated(rows [][]string) [][]string {
	suffix := regexp.MustCompile(` @(\d+)$`)
	return mapped(rows, func(row []string) []string {
		last := len(row) - 1
		found := suffix.FindStringSubmatch(row[last])
		if found == nil {
			return row
		}
		n, _ := strconv.Atoi(found[1])
		return append(row[:last:last], strings.TrimSuffix(row[last], found[0]), ending.Field+day(n).Format(time.RFC3339))
	})
}

// tryEndingChanges has the chief attempt changes, and demands that at no time does anyone gain what the chief would lack then.
func tryEndingChanges(t *testing.T, w *world, d dice, chiefs [][]string, attempts int) (gains, refusals int) {
	t.Helper()
	d.ends = []time.Time{day(1), day(2), day(3)}
	own := d
	own.people, own.roles, own.domains = []string{chief}, d.roles[:3], []string{"*", "department:1", "comic:1"}
	policy := slices.Concat(d.rows(10+d.IntN(15)), chiefs)
	for _, role := range d.roles[:4] {
		p := pick(d, d.permissions)
		policy = append(policy, d.varied([]string{"g", chief, role, pick(d, own.domains)}), d.varied([]string{"p", role, pick(d, own.domains), p.Object, p.Action}))
	}
	if d.model == nil && d.seed%3 == 0 {
		policy = append(policy, d.ladder(chief)...)
	}
	firstRevision, lastRevision := w.reset(policy), w.reset(policy[4:])

	editing := Permission{policyObject, editAction}
	times := append([]time.Time{w.Checker.Now()}, d.ends...)
	allowed := func() []map[decision]bool {
		return mapped(times, func(at time.Time) map[decision]bool {
			return w.allowedAt(at, d.subjects(), append(d.permissions, editing))
		})
	}
	rows, before := w.stored(), allowed()
	for range attempts {
		outcome, err := attempt(w, d, firstRevision, lastRevision)
		if err != nil && !errors.Is(err, fault.ErrDenied) && !errors.Is(err, fault.ErrInvalid) && !errors.Is(err, ErrLockout) {
			t.Fatalf("seed %d: %v", d.seed, err)
		}
		if err != nil && strings.Contains(err.Error(), "your own right") {
			refusals++
		}
		if !outcome.Changed {
			continue
		}
		after := allowed()
		for i, at := range times {
			for gained := range after[i] {
				if before[i][gained] || before[i][decision{chief, everywhere, editing}] {
					continue
				}
				if gains++; !before[i][decision{chief, gained.domain, gained.Permission}] {
					t.Fatalf("seed %d: at %v the chief has given %v\nbefore %v\nafter  %v", d.seed, at, gained, rows, w.stored())
				}
			}
		}
		rows, before, lastRevision = w.stored(), after, outcome.Revision
	}
	return gains, refusals
}

// In every other world the chief is also an administrator, for a time.
const forATime = "p, admin, *, policy, Edit\np, admin, *, policy, Watch\ng, user:1, admin, * @2"

func TestNobodyGivesForLongerThanTheyHold(t *testing.T) {
	w, gains, refusals := newWorld(t), 0, 0
	for seed := range 4 * *seeds {
		chiefs := rootRow + "\np, boss, *, policy, Edit\np, boss, *, policy, Watch\ng, user:1, boss, department:1"
		if seed%2 == 1 {
			chiefs += "\n" + forATime
		}
		given, refused := tryEndingChanges(t, w, newDice(seed), dated(parse(chiefs)), 25)
		gains, refusals = gains+given, refusals+refused
	}
	t.Logf("%d gains, and %d refusals for the time", gains, refusals)
	if gains < 100 || refusals < 50 {
		t.Error("that is too few to show much")
	}
}

func TestUnderAnOrdinaryModelNobodyGivesForLongerThanTheyHold(t *testing.T) {
	underEachModel(t, ordinary.hasDomains, func(t *testing.T, m ordinary) {
		w, refusals := m.world(t), 0
		for seed := range *seeds / 2 {
			chiefs := slices.Concat(m.parse(rootRow), chiefsRows(m))
			if seed%2 == 1 {
				chiefs = append(chiefs, dated(m.parse(forATime))...)
			}
			_, refused := tryEndingChanges(t, w, m.dice(seed), chiefs, 20)
			refusals += refused
		}
		t.Logf("%d refusals for the time", refusals)
	})
}

func TestWhatSomeoneWhoseRightEndsMayChange(t *testing.T) {
	const (
		roles  = rootRow + "\np, chief, *, policy, Edit\np, chief, *, policy, Watch\np, editor, *, comic, Edit\ng, chief, editor, *\n"
		deputy = "g, user:1, chief, department:1 @10\n"
		admin  = "g, user:1, chief, * @10\n"
		ban    = "p, banned, *, comic, Edit, deny\n"
		ends   = "ends at 2300-01-10T00:00:00Z"
		lifts  = "lift a ban for longer"
	)
	for _, c := range []struct{ name, policy, add, remove, want string }{
		{"give up to their own end", deputy, "g, user:2, editor, comic:1 @10", "", ""},
		{"give for a day more", deputy, "g, user:2, editor, comic:1 @11", "", ends},
		{"give for good", deputy, "g, user:2, editor, comic:1", "", ends},
		{"extend their own", deputy, "g, user:1, chief, department:1 @11", "", ends},
		{"make another's permanent", deputy + "g, user:2, editor, comic:1 @5", "g, user:2, editor, comic:1", "", ends},
		{"shorten to beyond their own end", deputy + "g, user:2, editor, comic:1", "g, user:2, editor, comic:1 @20", "", ""},
		{"shorten a role that they lack", deputy + "g, user:2, other, comic:1 @30", "g, user:2, other, comic:1 @20", "", ""},
		{"remove a permanent grant", deputy + "g, user:2, editor, comic:1", "", "g, user:2, editor, comic:1", ""},
		{"stay in a group", "g, user:1, team, * @10\ng, team, chief, department:1", "g, user:1, team, department:1", "", ends},
		{"give by a group whose role ends", "g, user:1, team, *\ng, team, chief, department:1 @10", "g, user:2, editor, comic:1", "", ends},
		{"give their permanent group the role", deputy + "g, user:1, team, *", "g, team, editor, comic:1", "", ends},
		{"add a permission to a role", deputy, "p, helper, comic:1, comic, Edit", "", ends},
		{"give what they also hold for good", deputy + "g, user:1, editor, comic:1", "g, user:2, editor, comic:1", "", ""},
		{"as an administrator, give anything for their time", admin, "g, user:2, other, * @10", "", ""},
		{"as an administrator, stay", admin, "g, user:1, chief, *", "", ends},
		{"as an administrator, add a permission", admin, "p, user:1, *, policy, Edit", "", ends},
		{"as an administrator, remove", admin, "", "p, editor, *, comic, Edit", ""},
		{"lift a ban that ends before their right", deputy + ban + "g, user:2, banned, comic:1 @5", "", "g, user:2, banned, comic:1", ""},
		{"lift a longer ban", deputy + ban + "g, user:2, banned, comic:1 @11", "", "g, user:2, banned, comic:1", lifts},
		{"shorten a longer ban", deputy + ban + "g, user:2, banned, comic:1", "g, user:2, banned, comic:1 @20", "", lifts},
		{"lift a ban whose second step ends later", deputy + ban + "g, user:2, team, comic:1\ng, team, banned, * @11", "", "g, user:2, team, comic:1", lifts},
		{"shorten their own ban", ban + "g, user:1, chief, department:1\ng, user:1, banned, comic:1", "g, user:1, banned, comic:1 @1", "", string(lacksDenied)},
		{"as an administrator, remove a deny", admin + ban, "", ban, lifts},
		{"as an administrator, remove a role beside a ban", admin + ban + "g, user:2, editor, *", "", "g, user:2, editor, *", ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			read := parse
			var w *world
			if m := modelNamed("default with denies"); strings.Contains(c.policy, "deny") {
				w, read = m.world(t), m.parse
			} else {
				w = newWorld(t)
			}
			w.reset(dated(read(roles + c.policy)))
			_, err := w.Change(t.Context(), chief, Change{Add: dated(read(c.add)), Remove: dated(read(c.remove))})
			if c.want == "" {
				must(t, err)
			} else if !errors.Is(err, fault.ErrDenied) || !strings.Contains(err.Error(), c.want) {
				t.Errorf("got %v, want %q", err, c.want)
			}
		})
	}
}

func TestUnderAnotherModelAnAdministratorForATimeChangesNothingBeyondIt(t *testing.T) {
	m := modelNamed("domains")
	m.matcher += ` && !g(r.sub, "banned", r.dom)`
	w := newWorldWith(t, sekisho.Config{Model: m.text()})
	w.reset(dated(parse(rootRow + "\n" + forATime + "\ng, user:2, banned, comic:1")))
	wantError(t, "a grant for their time", failure(w.Change(t.Context(), chief, Change{Add: dated(parse("g, user:3, admin, * @2"))})), nil)
	wantError(t, "a longer one", failure(w.Change(t.Context(), chief, Change{Add: dated(parse("g, user:3, admin, * @3"))})), fault.ErrDenied)
	wantError(t, "a removal", failure(w.Change(t.Context(), chief, Change{Remove: parse("g, user:2, banned, comic:1")})), fault.ErrDenied)
}

func TestAnEndingGrantIsNoLastAdministrator(t *testing.T) {
	const roles = "p, admin, *, policy, Edit\np, banned, *, policy, Edit, deny\n"
	for _, c := range []struct {
		name, policy, add, remove string
		want                      error
	}{
		{"the other's grant ends", "g, user:1, admin, *\ng, user:2, admin, * @9", "", "g, user:1, admin, *", ErrLockout},
		{"the other's group ends", "g, user:1, admin, *\ng, user:2, team, *\ng, team, admin, * @9", "", "g, user:1, admin, *", ErrLockout},
		{"they give their own an end", "g, user:1, admin, *", "g, user:1, admin, * @9", "", ErrLockout},
		{"the other stays", "g, user:1, admin, *\ng, user:2, admin, *", "g, user:1, admin, * @9", "", nil},
		{"one for a time removes the last", "g, user:1, admin, * @9\ng, user:2, admin, *", "", "g, user:2, admin, *", ErrLockout},
		{"the other is banned for a time", "g, user:1, admin, *\ng, user:2, admin, *\ng, user:2, banned, * @9", "", "g, user:1, admin, *", ErrLockout},
		{"there was none for good, and work goes on", "g, user:1, admin, * @9", "g, user:2, admin, * @5", "", nil},
		{"there was none for good, and they leave", "g, user:1, admin, * @9\ng, user:2, admin, * @5", "", "g, user:1, admin, *", ErrLockout},
	} {
		t.Run(c.name, func(t *testing.T) {
			m := modelNamed("default with denies")
			w := m.world(t)
			w.reset(dated(m.parse(roles + c.policy)))
			wantError(t, "the change", failure(w.Change(t.Context(), chief, Change{Add: dated(m.parse(c.add)), Remove: dated(m.parse(c.remove))})), c.want)
		})
	}
}

func TestATablesWindowIsAnEndToo(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		type Deputy struct {
			UserID, Level    int64
			StartsAt, EndsAt *time.Time
		}
		must(t, db.AutoMigrate(&Deputy{}))
		w, m := &world{t: t, db: db}, modelNamed("default with denies")
		w.sql("CREATE TABLE comics (id BIGINT PRIMARY KEY)\nINSERT INTO comics VALUES (1)")
		w.start(sekisho.Config{Model: m.text(), Kinds: []matcher.AnyKind{matcher.Domain[int64]("comic", "comics")}, TableGrants: []matcher.TableGrant{
			matcher.Table("deputies").User("user_id").RoleByValue("level", map[any]string{1: "chief", 2: "admin", 3: "banned"}).From("starts_at").Until("ends_at"),
		}})
		w.DomainEditors = true
		w.reset(m.parse(rootRow + "\np, admin, *, policy, Edit\np, chief, comic:1, policy, Edit\np, chief, *, comic, Edit\np, banned, *, comic, Edit, deny"))
		hire := func(user, level int64, from, until *time.Time) {
			must(t, db.Create(&Deputy{user, level, from, until}).Error)
		}
		give := func(user int, end string) error {
			return failure(w.Change(t.Context(), fmt.Sprint("user:", user), Change{Options: Options{DryRun: true}, Add: dated(parse("g, user:9, chief, comic:1" + end))}))
		}
		hire(1, 1, nil, new(day(10)))
		hire(1, 1, new(day(15)), nil)
		hire(2, 2, nil, new(day(10)))
		hire(3, 1, nil, new(time.Date(9999, time.December, 30, 0, 0, 0, 0, time.UTC)))
		hire(4, 1, nil, nil)
		hire(4, 3, new(day(10)), new(day(12)))
		for _, user := range []int{1, 2, 4} {
			wantError(t, fmt.Sprint(user, " up to the end"), give(user, " @10"), nil)
			wantError(t, fmt.Sprint(user, " over a gap"), give(user, " @20"), fault.ErrDenied)
			wantError(t, fmt.Sprint(user, " for good"), give(user, ""), fault.ErrDenied)
		}
		wantError(t, "by a date that means never", give(3, ""), nil)

		resign := Change{Options: Options{DryRun: true}, Remove: m.parse(rootRow)}
		wantError(t, "beside an administrator for a time", failure(w.Change(t.Context(), root, resign)), ErrLockout)
		hire(5, 2, nil, nil)
		wantError(t, "beside one for good", failure(w.Change(t.Context(), root, resign)), nil)
	})
}
