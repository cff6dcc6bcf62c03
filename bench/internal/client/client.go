// Package client sends requests to the benchmark's own server, and checks each answer.
// It does less work than net/http's client, whose time would count on both sides of a ratio.
package client

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"net/url"
)

// UserHeader names the caller.
const UserHeader = "X-User"

// Exchange is a GET request, and the answer that it must get.
type Exchange struct {
	Path, User string
	Status     int
	// Body is not compared if it is nil.
	Body []byte
}

func (e Exchange) check(status int, body []byte) error {
	if status != e.Status || e.Body != nil && !bytes.Equal(body, e.Body) {
		return fmt.Errorf("GET %s as %s gave %d %s, and not %d %s", e.Path, e.User, status, body, e.Status, e.Body)
	}
	return nil
}

// Send makes one exchange. It is not safe for concurrent use.
type Send func(Exchange) error

// Direct calls a handler, with no network between.
func Direct(handler http.Handler) Send {
	return func(e Exchange) error {
		ctx, cancel := context.WithCancel(context.Background()) // as a server's requests have, which the drivers then watch
		defer cancel()
		request := http.Request{Method: http.MethodGet, URL: &url.URL{Path: e.Path}, Header: http.Header{UserHeader: {e.User}}, Body: http.NoBody}
		answer := httptest.NewRecorder()
		handler.ServeHTTP(answer, request.WithContext(ctx))
		return e.check(answer.Code, answer.Body.Bytes())
	}
}

// Connection is one client, which keeps its connection open.
type Connection struct {
	conn   net.Conn
	reader *bufio.Reader
	body   bytes.Buffer
}

// Dial connects to a server.
func Dial(ctx context.Context, server net.Addr) (*Connection, error) {
	conn, err := new(net.Dialer).DialContext(ctx, server.Network(), server.String())
	if err != nil {
		return nil, err
	}
	return &Connection{conn: conn, reader: bufio.NewReader(conn)}, nil
}

// Send makes one exchange in HTTP/1.1.
func (c *Connection) Send(e Exchange) error {
	if _, err := io.WriteString(c.conn, "GET "+e.Path+" HTTP/1.1\r\nHost: localhost\r\n"+UserHeader+": "+e.User+"\r\n\r\n"); err != nil {
		return err
	}
	answer, err := http.ReadResponse(c.reader, nil)
	if err != nil {
		return err
	}
	defer answer.Body.Close()
	c.body.Reset()
	if _, err := c.body.ReadFrom(answer.Body); err != nil {
		return err
	}
	return e.check(answer.StatusCode, c.body.Bytes())
}

// Close hangs up.
func (c *Connection) Close() error { return c.conn.Close() }
