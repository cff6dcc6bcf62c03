// Package world makes the benchmark's policies and requests, the same in every
// process, and answers the requests by a naive reference.
package world

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
)

// Everything is the domain that ends every chain.
const Everything = "*"

// Grant is a g row.
type Grant struct{ Subject, Role, Domain string }

// Permission is a p row.
type Permission struct{ Role, Domain, Object, Action string }

// Request is a question whose ID is already resolved to a comic and its department.
type Request struct {
	Subject, Comic, Department, Object, Action string
	// Allowed is the reference's answer.
	Allowed bool
}

// Chain returns the request's domains, innermost first.
func (r Request) Chain() []string { return []string{r.Comic, r.Department, Everything} }

// Spec names a world. What Size counts depends on the shape.
type Spec struct {
	Shape Shape
	Size  int
}

// String is fit for the name of a table or a file.
func (s Spec) String() string { return fmt.Sprintf("%s_%d", s.Shape, s.Size) }

// World is a policy over comics and departments, both numbered from 1.
type World struct {
	Comics, Departments int
	Grants              []Grant
	Permissions         []Permission

	// Pick chooses who asks about which comic.
	Pick func(*rand.Rand) (subject string, comic int)
}

// Roles lists the roles, each of which may do one action more than the last.
func Roles() []string { return []string{"viewer", "editor", "chief"} }

func actions() []string { return []string{"Watch", "Edit", "Publish"} }
func objects() []string { return []string{"comic", "episode"} }

// User returns a user's subject.
func User(n int) string { return "user:" + strconv.Itoa(n) }

// Comic returns a comic's domain.
func Comic(n int) string { return "comic:" + strconv.Itoa(n) }

// Department returns a department's domain.
func Department(n int) string { return "department:" + strconv.Itoa(n) }

// DepartmentOf deals the comics to the departments in turn.
func (w *World) DepartmentOf(comic int) int { return (comic-1)%w.Departments + 1 }

// Chain returns a comic's domains, innermost first.
func (w *World) Chain(comic int) []string {
	return []string{Comic(comic), Department(w.DepartmentOf(comic)), Everything}
}

// ComicIn returns the i-th comic of a department, counting from 0.
func (w *World) ComicIn(department, i int) int { return department + i*w.Departments }

// Random returns a generator that gives the same numbers in every run.
func Random(stream uint64) *rand.Rand { return rand.New(rand.NewPCG(0x5e415, stream)) }

// Draw returns a request and its answer. Like one read from the network, it
// shares no string with the policy, so no engine can match by address.
func (w *World) Draw(random *rand.Rand, reference *Reference) Request {
	subject, comic := w.Pick(random)
	r := Request{
		Subject: strings.Clone(subject), Comic: Comic(comic), Department: Department(w.DepartmentOf(comic)),
		Object: strings.Clone(oneOf(random, objects())), Action: strings.Clone(oneOf(random, actions())),
	}
	r.Allowed = reference.Allows(r.Subject, r.Chain(), r.Object, r.Action)
	return r
}

// Requests draws n requests.
func (w *World) Requests(n int, allowedOnly bool) []Request {
	random, reference := Random(2), w.Reference()
	requests := make([]Request, 0, n)
	for len(requests) < n {
		if r := w.Draw(random, reference); r.Allowed || !allowedOnly {
			requests = append(requests, r)
		}
	}
	return requests
}

func oneOf[T any](random *rand.Rand, among []T) T { return among[random.IntN(len(among))] }
