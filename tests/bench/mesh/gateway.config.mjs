// Hive logs no requests by itself. Where Planbridge does, Hive writes a line too, by the cheapest
// means: straight to its output.
const requestLog = {
  onResponse({ request, response }) {
    const line = { time: new Date(), method: request.method, status: response.status };
    process.stdout.write(JSON.stringify(line) + "\n");
  },
};

export const gatewayConfig = {
  plugins: () => (process.env.LOG_REQUESTS ? [requestLog] : []),
};
