package schema_test

import (
	"database/sql/driver"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/check"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/matcher"
)

var seed = flag.Uint64("seed", 1, "draws other rows and subjects for the tests of column types")

// start returns nil if the declaration is refused with an error that names one of its columns.
func (w *world) start(t *testing.T, columns []int, operations ...sekisho.AnyOperation) *sekisho.Authorizer {
	t.Helper()
	config := quiet(operations...)
	config.Adapter = w.store
	authz, err := sekisho.New(t.Context(), w.db, config)
	if err != nil && (!errors.Is(err, sekisho.ErrMisuse) ||
		!slices.ContainsFunc(columns, func(i int) bool { return strings.Contains(err.Error(), "."+name(i)+", which ") })) {
		t.Fatalf("an unclear refusal: %v", err)
	}
	if w.declared++; err != nil {
		w.refused++
	}
	return authz
}

// expect holds a check, a locking check and two spellings of a list to the children that the reference allows.
func (w *world) expect(t *testing.T, about string, authz *sekisho.Authorizer, op *sekisho.Operation[int64], subject string, allowed func(child int) bool) (count int) {
	t.Helper()
	var all, want []int64
	for i := range w.children {
		if all = append(all, int64(i+1)); allowed(i) {
			want = append(want, int64(i+1))
		}
	}
	ctx, user := t.Context(), sekisho.Subject(subject)
	list := func(db *gorm.DB) (ids []int64, err error) {
		err = db.Table("children").Scopes(op.Scope(ctx, authz, user)).Order("id").Pluck("id", &ids).Error
		return ids, err
	}
	for way, ask := range map[string]func() ([]int64, error){
		"a check": func() ([]int64, error) { return op.Filter(ctx, authz, user, all...) },
		"a locking check": func() ([]int64, error) {
			tx := w.db.Begin()
			defer tx.Rollback()
			return op.Filter(ctx, authz.Locking(tx), user, all...)
		},
		"a list":          func() ([]int64, error) { return list(w.db) },
		"a prepared page": func() ([]int64, error) { return list(w.db.Session(&gorm.Session{PrepareStmt: true}).Limit(99)) },
	} {
		if got, err := ask(); err != nil || !slices.Equal(got, want) {
			t.Fatalf("%s: %s for %s gives %v, %v; want %v", about, way, subject, got, err, want)
		}
	}
	return len(want)
}

// idType is a Go type of ID, without its type.
type idType struct {
	name    string
	declare func(key string) (matcher.AnyKind, sekisho.AnyOperation)
	valid   func(id string) bool
}

func idTypeOf[T matcher.ID](name string) idType {
	kind := matcher.Domain[T]("parent", "parents").SoftDelete("gone")
	return idType{name, func(key string) (matcher.AnyKind, sekisho.AnyOperation) {
		keyed := kind.Key(key)
		return keyed, sekisho.Define("parent.read", keyed).Needs("thing", "read")
	}, func(id string) bool { _, err := kind.Parse(id); return err == nil }}
}

var idTypes = []idType{idTypeOf[int64]("int64"), idTypeOf[uint64]("uint64"), idTypeOf[string]("string"), idTypeOf[uuid.UUID]("uuid")}

func (id idType) numeric() bool { return strings.HasSuffix(id.name, "int64") }

// natural reports whether such a key must be accepted.
func (id idType) natural(key columnType) bool {
	switch {
	case id.numeric():
		return key.sort == numbers
	case id.name == "uuid":
		return key.sort == words || key.sort >= uuids && slices.Equal(key.values, someUUID)
	default:
		return key.sort == words || key.sort == uuids || key.sort == rawWords || key.sort == others
	}
}

// inferred reports whether this is the type of ID that such a column is taken to hold, where no Go type says.
func (id idType) inferred(c columnType, dialect string) bool {
	switch {
	case c.sql == "":
		return false
	case c.sort == numbers:
		return id.numeric()
	case binary.MatchString(c.sql) || c.sort == uuids && dialect != "sqlite":
		return id.name == "uuid"
	default:
		return id.name == "string"
	}
}

// spelled is a stored value as an ID of this type. Only a UUID type reads 16 bytes as a UUID.
func spelled(c columnType, value string, asUUID bool) string {
	if c.sort == packedUUIDs && !asUUID {
		id := uuid.MustParse(value)
		return string(id[:])
	}
	return value
}

var binary, bytewise = regexp.MustCompile("binary|blob|bytea"), regexp.MustCompile("bin|blob|bytea")

// parentOf is the reference for a child's column: the position of the parent that it names, or -1 and whether it names none.
func (w *world) parentOf(child int, id idType, key, reference int, dialect string) (parent int, unset bool) {
	from, to := w.types[reference], w.types[key]
	if w.children[child][reference] == nil {
		return -1, true
	}
	asUUID := id.name == "uuid" || to.sort == uuids && dialect != "sqlite"
	named := spelled(from, *w.children[child][reference], asUUID)
	bothBinary := binary.MatchString(from.sql) && binary.MatchString(to.sql)
	typed := asUUID && to.sort != words && from.sql != to.sql && !bothBinary // a real UUID has no case
	lax := to.lax && to.sort == words && !bytewise.MatchString(from.sql)
	parent = slices.IndexFunc(w.parents, func(r row) bool {
		if r[key] == nil {
			return false
		}
		own := spelled(to, *r[key], asUUID)
		if bothBinary && from.sort != to.sort { // their bytes differ
			return false
		}
		if typed {
			return own == strings.ToLower(named) && uuid.Validate(named) == nil
		}
		return own == named || lax && strings.EqualFold(own, named)
	})
	return parent, parent < 0 && (named == "" || named == map[bool]string{true: "0", false: nilUUID}[id.numeric()])
}

// grantOnEveryValue gives "user:V" the parent V, and "many" the half that manyHolds among a thousand that do not exist.
func (w *world) grantOnEveryValue(t *testing.T) (ids []string) {
	policy := []string{"p, all, *, thing, read"}
	for _, c := range w.types {
		ids = append(ids, c.values...)
	}
	slices.Sort(ids)
	ids = slices.Compact(ids)[1:] // the first is empty
	for _, id := range ids {
		if policy = append(policy, "p, user:"+id+", parent:"+id+", thing, read"); manyHolds(id) {
			policy = append(policy, "p, many, parent:"+id+", thing, read")
		}
	}
	for n := range 270 {
		policy = append(policy, fmt.Sprintf("p, many, parent:%d, thing, read", 100+n), fmt.Sprintf("p, many, parent:0000000a-0000-4000-8000-%012d, thing, read", n))
	}
	config := quiet()
	config.Adapter = w.store
	open(t, w.db, config, policy...)
	return ids
}

func manyHolds(id string) bool { return id != "" && id[len(id)-1]%2 == 1 || id == "0" }

func TestEveryKeyAndReferenceIsRefusedOrAgreesWithTheReference(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		t.Parallel()
		w, random := newWorld(t, db, *seed), rand.New(rand.NewPCG(*seed, 2))
		ids := w.grantOnEveryValue(t)
		accepted, allows := 0, 0
		for _, id := range idTypes {
			for key, keyType := range w.types {
				if keyType.sql == "" && !id.numeric() { // SQLite's column of no type holds numbers here, which no text equals
					continue
				}
				parent, readParent := id.declare(name(key))
				about := fmt.Sprintf("%s IDs in %s (%s)", id.name, name(key), keyType.sql)
				authz := w.start(t, []int{key}, readParent)
				if authz == nil {
					if id.natural(keyType) {
						t.Errorf("%s are refused", about)
					}
					continue
				}
				w.expectKeys(t, about, authz, id, key, ids)
				_ = authz.Close()
				if !id.natural(keyType) { // it could be right, but these rows hold other things
					continue
				}
				for reference, referenceType := range w.types {
					child := matcher.Resource[int64]("child", "children").In(parent, name(reference))
					byID := id.inferred(keyType, db.Name()) && random.IntN(3) == 0
					if byID { // requests name the parent by its id, and the child by the column under test
						numbered, _ := idTypes[0].declare("id")
						child = matcher.Resource[int64]("child", "children").In(numbered, name(reference)).References(name(key))
					}
					read := sekisho.Define("child.read", child).Needs("thing", "read")
					about := fmt.Sprintf("%s, named by %s (%s), with References %t", about, name(reference), referenceType.sql, byID)
					if authz = w.start(t, []int{reference}, read); authz == nil {
						if reference == key || referenceType.sort == words {
							t.Errorf("%s are refused", about)
						}
						continue
					}
					accepted++
					one := ids[random.IntN(len(ids))]
					if value := w.children[random.IntN(len(w.children))][reference]; value != nil && *value != "" {
						one = *value
					}
					for _, subject := range []string{"all", []string{"many", "user:" + one}[random.IntN(2)]} {
						allows += w.expect(t, about, authz, read, subject, func(child int) bool {
							at, unset := w.parentOf(child, id, key, reference, db.Name())
							if at < 0 {
								return unset && subject == "all"
							}
							own := spelled(keyType, *w.parents[at][key], id.name == "uuid")
							if byID {
								own = strconv.Itoa(at + 1)
							}
							return !deleted(at) && (subject == "all" || subject == "user:"+own || subject == "many" && manyHolds(own) && slices.Contains(ids, own))
						})
					}
					_ = authz.Close()
				}
			}
		}
		if allows < 2*accepted {
			t.Errorf("%d allows under %d declarations are too few to tell much", allows, accepted)
		}
	})
}

// expectKeys asks about the parents by every ID that any column holds: alone, together, and in a list that is paged.
func (w *world) expectKeys(t *testing.T, about string, authz *sekisho.Authorizer, id idType, key int, ids []string) {
	t.Helper()
	checker := check.Of(authz)
	op, _ := checker.Operation("parent.read")
	ids = slices.DeleteFunc(slices.Clone(ids), func(text string) bool { return !id.valid(text) })
	var want []string
	for i, r := range w.parents {
		if r[key] != nil && !deleted(i) && slices.Contains(ids, spelled(w.types[key], *r[key], id.name == "uuid")) {
			want = append(want, *r[key])
		}
	}
	slices.Sort(want)
	long := slices.Clone(ids)
	for n := range 70 {
		long = append(long, map[bool]string{true: strconv.Itoa(100 + n), false: fmt.Sprintf("0000000a-0000-4000-8000-%012d", n)}[id.numeric()])
	}
	for _, size := range []int{1, 8, len(long)} {
		var got []string
		for some := range slices.Chunk(long[:max(size, len(ids))], size) {
			answers, err := checker.Each(t.Context(), []check.Case{{Subject: "all", Operation: op, IDs: some}})
			if err != nil {
				t.Fatalf("%s: a check of %q: %v", about, some, err)
			}
			for i, allowed := range answers[0] {
				if allowed {
					got = append(got, some[i])
				}
			}
		}
		if !slices.Equal(got, want) {
			t.Fatalf("%s: checks of %d allow %q; want %q", about, size, got, want)
		}
	}
	for _, subject := range []string{"all", "many"} {
		var got []string
		for after := ""; len(got) <= len(w.parents); after = got[len(got)-1] {
			page, err := checker.List(t.Context(), op, subject, after, 3)
			if got = append(got, page...); err != nil {
				t.Fatalf("%s: a page after %q: %v", about, after, err)
			} else if len(page) < 3 {
				break
			}
		}
		want := slices.DeleteFunc(slices.Clone(want), func(id string) bool { return subject == "many" && !manyHolds(id) })
		if slices.Sort(got); !slices.Equal(got, want) {
			t.Fatalf("%s: the pages of %s have %q; want %q", about, subject, got, want)
		}
	}
}

// state is an enum that is an integer in Go, and text in the database.
type state int

func (s state) Value() (driver.Value, error) { return []string{"draft", "abc"}[s], nil }

func TestEveryConditionIsRefusedOrAgreesWithTheReference(t *testing.T) {
	values := []struct {
		given  any
		stored string
		suits  []sort // must be accepted by these
	}{
		{true, "1", []sort{numbers, truths}}, {false, "0", []sort{numbers, truths}}, {0, "0", []sort{numbers, fractions, truths}},
		{1, "1", []sort{numbers, fractions, truths}}, {int64(1800000000000000001), wide1, []sort{numbers}},
		{"1", "1", []sort{numbers, words}}, {wide2, wide2, []sort{numbers, words}}, {"abc", "abc", []sort{words, rawWords}},
		{"1abc", "1abc", []sort{words}}, {"", "", []sort{words}}, {"é's", "é's", []sort{words}}, {state(0), "draft", []sort{words}},
		{new(state(1)), "abc", []sort{words}}, {uuid.MustParse(uuidA), uuidA, []sort{words, uuids, rawWords, packedUUIDs}}, {moments[0], moments[0], nil},
	}
	child := matcher.Resource[int64]("child", "children")
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		t.Parallel()
		w := newWorld(t, db, *seed)
		open(t, db, quiet(), "p, all, *, thing, read")
		for column, c := range w.types {
			for i, v := range values {
				given, orNull := []any{v.given}, (column+i)%3 == 0
				if orNull {
					given = append(given, nil)
				}
				about := fmt.Sprintf("%#v in %s (%s)", given, name(column), c.sql)
				read := sekisho.Define("child.read", child).Needs("thing", "read").Only(child.Where(name(column), given...))
				authz := w.start(t, []int{column}, read)
				if authz == nil {
					if slices.Contains(v.suits, c.sort) {
						t.Errorf("%s is refused", about)
					}
					continue
				}
				if v.given == 1 && strings.HasPrefix(c.sql, "enum") { // MySQL stores an integer as the label in that place
					v.stored = c.values[0]
				}
				if _, isText := v.given.(string); isText && c.sql == "" || !isText && c.sql == "blob" && v.stored != uuidA && v.suits[0] == numbers {
					v.stored = "another value" // in such a column SQLite keeps "1" and 1 apart
				}
				w.expect(t, about, authz, read, "all", func(child int) bool {
					if held := w.children[child][column]; held != nil {
						return *held == v.stored || c.lax && strings.EqualFold(*held, v.stored)
					}
					return orNull
				})
				_ = authz.Close()
			}
		}
	})
}

func TestEverySoftDeleteColumnAgreesWithTheReference(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		t.Parallel()
		w := newWorld(t, db, *seed)
		open(t, db, quiet(), "p, all, *, thing, read")
		for column, c := range w.types {
			live := func(r row) bool { return r[column] == nil || c.sort <= truths && *r[column] == "0" }
			// Each child lies in the parent of its own id, where there is one.
			parent := matcher.Domain[int64]("parent", "parents").SoftDelete(name(column))
			read := sekisho.Define("child.read", matcher.Resource[int64]("child", "children").In(parent, "id").SoftDelete(name(column))).Needs("thing", "read")
			authz := w.start(t, nil, read)
			w.expect(t, c.sql, authz, read, "all", func(i int) bool { return i < len(w.parents) && live(w.parents[i]) && live(w.children[i]) })
			_ = authz.Close()
		}
	})
}
