package drive

import "github.com/sekisho-go/sekisho/bench/internal/world"

// Request asks to read a document, and has the reference's answer.
type Request struct {
	User, Document int
	Path           Path
}

// Requests takes the paths in turn, and is the same on every run. Each document lies in an innermost folder.
// Members are drawn from all of them, and the other users from those who are in teams.
func (d Drive) Requests(n int, paths ...Path) []Request {
	random, requests := world.Random(7), make([]Request, 0, n)
	for len(requests) < n {
		path := paths[len(requests)%len(paths)]
		user, document := FirstUser+random.IntN(d.Users), Depth*(1+random.IntN(d.Documents/Depth))
		switch path {
		case AsOwner:
			user = d.OwnerOf(document)
		case AsMember:
			user = FirstUser + random.IntN(d.Members)
		}
		if d.PathOf(user, document) == path {
			requests = append(requests, Request{user, document, path})
		}
	}
	return requests
}
