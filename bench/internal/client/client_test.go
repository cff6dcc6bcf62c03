package client

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"testing"
)

func TestOnlyTheExpectedAnswerPasses(t *testing.T) {
	handler := http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { fmt.Fprint(w, r.URL.Path, r.Header.Get(UserHeader)) })
	server := httptest.NewServer(handler)
	defer server.Close()
	connection, err := Dial(t.Context(), server.Listener.Addr())
	if err != nil {
		t.Fatal(err)
	}
	defer connection.Close()

	for name, send := range map[string]Send{"directly": Direct(handler), "over HTTP": connection.Send} {
		for _, c := range []struct {
			Exchange
			passes bool
		}{
			{Exchange{"/a/", "ann", http.StatusOK, []byte("/a/ann")}, true},
			{Exchange{"/a/", "bob", http.StatusOK, []byte("/a/ann")}, false},
			{Exchange{"/a/", "ann", http.StatusForbidden, nil}, false},
			{Exchange{"/b/", "ann", http.StatusOK, nil}, true},
		} {
			if err := send(c.Exchange); (err == nil) != c.passes {
				t.Errorf("%s, %+v: %v", name, c, err)
			}
		}
	}
}
