// Service learns a network from each table of numbers that is posted to it.
//
//	go run ./examples/service
//	curl --data-binary @models/data/iris_virginica.csv http://127.0.0.1:8080/fit
package main

import (
	"context"
	"errors"
	"flag"
	"log"
	"net"
	"net/http"
	"os"
	"os/signal"
	"time"
)

func main() {
	port := flag.String("port", "8080", "the port on the loopback address")
	flag.Parse()
	if err := serve(*port); err != nil {
		log.Fatal(err)
	}
}

func serve(port string) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	server := &http.Server{
		Addr: net.JoinHostPort("127.0.0.1", port), Handler: newHandler(time.Minute), ReadTimeout: 30 * time.Second,
		BaseContext: func(net.Listener) context.Context { return ctx }, // so that Ctrl-C cancels the fits
	}
	closed := make(chan error)
	context.AfterFunc(ctx, func() { closed <- server.Shutdown(context.Background()) })
	log.Printf("post a CSV file to http://%s/fit", server.Addr)
	if err := server.ListenAndServe(); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return <-closed
}
