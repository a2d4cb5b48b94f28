from edmonds._cli import start

start()
