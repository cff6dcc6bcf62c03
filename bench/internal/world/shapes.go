package world

import (
	"fmt"
	"math/rand/v2"
	"strconv"
)

// Shape is a family of worlds.
type Shape string

// The shapes, and what a Spec's Size counts in each.
const (
	Usual       Shape = "usual"       // grants
	Bulk        Shape = "bulk"        // grants, before those of EachComic and Head
	Permissions Shape = "permissions" // permissions, each in the domain of a comic
	BusyUser    Shape = "busy_user"   // grants of the subject Busy
	BigGroup    Shape = "big_group"   // members of Group
	Nested      Shape = "nested"      // grants between a user and the permission
)

// Subjects with a part to play in one shape.
const (
	EachComic = "user:each" // an editor of every comic, by a grant on each
	Busy      = "user:busy"
	Group     = "team:all"
)

// Head returns the subject whose one grant makes it an editor in a department.
func Head(department int) string { return "user:head" + strconv.Itoa(department) }

// New makes a world.
func New(spec Spec) (*World, error) {
	build, ok := map[Shape]func(int) *World{
		Usual: usual, Bulk: bulk, Permissions: spreadPermissions, BusyUser: busyUser, BigGroup: bigGroup, Nested: nested,
	}[spec.Shape]
	if !ok || spec.Size < 1 {
		return nil, fmt.Errorf("there is no world %s", spec)
	}
	return build(spec.Size), nil
}

// base has no grants yet, and the roles' permissions everywhere.
func base(comics int) *World {
	departments := max(comics/100, 10)
	w := &World{Comics: max(comics/departments, 1) * departments, Departments: departments}
	for i, role := range Roles() {
		for _, object := range objects() {
			for _, action := range actions()[:i+1] {
				w.Permissions = append(w.Permissions, Permission{role, Everything, object, action})
			}
		}
	}
	return w
}

func (w *World) anyComic(random *rand.Rand) int { return 1 + random.IntN(w.Comics) }

// usual has 90% of its grants on a comic, 9.9% on a department and 0.1% on everything.
// It has a third as many users as grants, and a tenth as many comics.
func usual(grants int) *World {
	w, users, random := base(grants/10), max(grants/3, 10), Random(1)
	seen := make(map[Grant]bool, grants)
	type reach struct{ comic, department int } // 0 is any
	reaches := make([]reach, 0, grants)
	for len(w.Grants) < grants {
		g, at := Grant{User(1 + random.IntN(users)), oneOf(random, Roles()), Everything}, reach{}
		switch share := len(w.Grants) % 1000; {
		case share%10 != 0:
			at.comic = w.anyComic(random)
			g.Domain = Comic(at.comic)
		case share != 0:
			at.department = 1 + random.IntN(w.Departments)
			g.Domain = Department(at.department)
		}
		if !seen[g] {
			seen[g], w.Grants, reaches = true, append(w.Grants, g), append(reaches, at)
		}
	}
	// Three requests in four fall under a grant, whose role allows two in three: half are allowed.
	w.Pick = func(random *rand.Rand) (string, int) {
		if random.IntN(4) == 0 {
			return User(1 + random.IntN(users)), w.anyComic(random)
		}
		i := random.IntN(grants)
		switch subject, at := w.Grants[i].Subject, reaches[i]; {
		case at.comic != 0:
			return subject, at.comic
		case at.department != 0:
			return subject, w.ComicIn(at.department, random.IntN(w.Comics/w.Departments))
		default:
			return subject, w.anyComic(random)
		}
	}
	return w
}

func bulk(grants int) *World {
	w := usual(grants)
	for comic := 1; comic <= w.Comics; comic++ {
		w.Grants = append(w.Grants, Grant{EachComic, "editor", Comic(comic)})
	}
	for department := 1; department <= w.Departments; department++ {
		w.Grants = append(w.Grants, Grant{Head(department), "editor", Department(department)})
	}
	return w
}

// fewUsers is the number of users in the shapes whose size is something else.
const fewUsers = 100

// spreadPermissions gives one role, which every user holds, four permissions in each comic.
func spreadPermissions(rows int) *World {
	w := base(rows / 4)
	w.Permissions = nil
	for comic := 1; comic <= w.Comics; comic++ {
		for _, object := range objects() {
			for _, action := range actions()[:2] {
				w.Permissions = append(w.Permissions, Permission{"editor", Comic(comic), object, action})
			}
		}
	}
	for user := 1; user <= fewUsers; user++ {
		w.Grants = append(w.Grants, Grant{User(user), "editor", Everything})
	}
	w.Pick = w.anyOf(fewUsers)
	return w
}

// anyOf picks among the users, and a third as many strangers.
func (w *World) anyOf(users int) func(*rand.Rand) (string, int) {
	return func(random *rand.Rand) (string, int) { return User(1 + random.IntN(users+users/3)), w.anyComic(random) }
}

func busyUser(grants int) *World {
	w := base(grants + grants/3)
	for i := range grants {
		w.Grants = append(w.Grants, Grant{Busy, Roles()[i%3], Comic(i + 1)})
	}
	w.Pick = func(random *rand.Rand) (string, int) { return Busy, w.anyComic(random) }
	return w
}

func bigGroup(members int) *World {
	w := base(100)
	w.Grants = append(w.Grants, Grant{Group, "editor", Everything})
	for user := 1; user <= members; user++ {
		w.Grants = append(w.Grants, Grant{User(user), Group, Everything})
	}
	w.Pick = w.anyOf(members)
	return w
}

func nested(depth int) *World {
	w, role := base(100), "editor"
	for level := 1; level < depth; level++ {
		holder := "team:" + strconv.Itoa(level)
		w.Grants, role = append(w.Grants, Grant{holder, role, Everything}), holder
	}
	for user := 1; user <= fewUsers; user++ {
		w.Grants = append(w.Grants, Grant{User(user), role, Everything})
	}
	w.Pick = w.anyOf(fewUsers)
	return w
}
