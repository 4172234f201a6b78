import type { Files } from './files';
import { MINUTE, type Request, SECOND } from './request';
import { type Thrown, appDeployed, appStarted, poolEvent, requestFailed, savedEventLog } from './serverEvents';
import { applicationHostConfig, failedRequestTrace } from './serverFiles';

const SHOP = { id: 1, name: 'Shop', pool: 'Shop', host: 'shop.example.com', folder: 'C:\\inetpub\\shop' };
const API = { id: 2, name: 'Stock API', pool: 'Stock', host: 'api.example.com', folder: 'C:\\inetpub\\stock' };

const PAYMENT_TIMED_OUT: Thrown = {
  type: 'System.TimeoutException',
  message: 'The payment service did not answer in time.',
  frames: [
    'System.Net.Http.HttpClient.HandleFailure(Exception e)',
    'Shop.Payments.PaymentClient.Charge(Order order) in C:\\build\\Shop\\Payments\\PaymentClient.cs:line 48',
    'Shop.Controllers.CheckoutController.Post(Cart cart) in C:\\build\\Shop\\Controllers\\CheckoutController.cs:line 31',
    'Microsoft.AspNetCore.Mvc.Infrastructure.ActionMethodExecutor.Execute(Object controller)',
  ],
};

/** What the server recorded beside the samples' web logs. `failed` are the requests of the checkout's bad period. */
export function sampleServerFiles(failed: Request[], resource: string, restart: number): Files {
  const application = { folder: `${SHOP.folder}\\` };
  const deployed = failed[0].time - 3 * MINUTE;
  const traced = failed.find(({ status }) => status === 502) as Request;
  const step = (module: string, notification: string, ms: number) => ({ module, notification, ms });
  return {
    'server/applicationHost.config': applicationHostConfig([SHOP, API]).replace(/ (userName|password)="[^"]*"/g, ''),
    'server/Application.xml': savedEventLog([
      appStarted(restart + 2 * SECOND, application),
      appDeployed(deployed, application),
      appStarted(deployed + 4 * SECOND, application),
      ...failed
        .filter(({ status }) => status === 500)
        .map(({ time }) => requestFailed(time, resource, PAYMENT_TIMED_OUT)),
    ]),
    'server/System.xml': savedEventLog([poolEvent(restart - 21 * SECOND, 5080, SHOP.pool)]),
    'server/fr000001.xml': failedRequestTrace({
      ...{ start: traced.time - traced.timeTaken, url: `https://${SHOP.host}:443${resource}`, method: traced.method },
      ...{ pool: SHOP.pool, client: traced.client, status: 502, substatus: 3 },
      steps: [
        step('RequestFilteringModule', 'BEGIN_REQUEST', 0),
        step('RewriteModule', 'BEGIN_REQUEST', 2),
        step('AnonymousAuthenticationModule', 'AUTHENTICATE_REQUEST', 1),
        { ...step('AspNetCoreModuleV2', 'EXECUTE_REQUEST_HANDLER', traced.timeTaken - 4), errorCode: 0x80072ee2 },
        step('HttpLoggingModule', 'LOG_REQUEST', 1),
      ],
    }),
  };
}
